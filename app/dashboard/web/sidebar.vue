<template>
  <aside class="ds-side" aria-label="Settings" tabindex="-1">
    <h2>Policy</h2>
    <ds-control v-for="control in sheet.levers" :key="control.name" :control="control"></ds-control>
    <p class="ds-hint">
      {{ sheet.begun ? "A change takes effect on the next day." : "A change holds from day 1." }}
      The Compare view shows who gains by it.
    </p>
    <template v-if="sheet.terminals.length">
      <h2>One terminal <small>overrides the above</small></h2>
      <select class="ds-whose" aria-label="Settings of" @change="ask('choose', 'settings of', $event.target.value)">
        <option v-for="name in sheet.terminals" :key="name" :value="name" :selected="name === sheet.terminal">{{ name }}</option>
      </select>
      <ds-control v-for="control in sheet.terminalLevers" :key="control.name" :control="control"></ds-control>
      <p class="ds-hint">Its other keys come first under All settings.</p>
    </template>
    <p v-if="sheet.waiting" class="ds-waiting" role="status">
      {{ sheet.waiting === 1 ? "One setting waits" : sheet.waiting + " settings wait" }} for a restart.
      <button @click="ask('reset')">Restart now</button>
    </p>

    <h2>Port <small>a change restarts the run</small></h2>
    <div class="ds-pair">
      <label>Preset
        <select @change="open($event.target)">
          <option v-for="name in sheet.ports" :key="name" :value="name" :selected="name === sheet.port">{{ name }}</option>
        </select>
      </label>
      <label title="Fixes the cargo and the chance events">Seed
        <input v-model="seed" inputmode="numeric" @change="ask('seed', '', seed)">
      </label>
    </div>

    <h2>Files</h2>
    <div class="ds-files">
      <span>Upload</span>
      <label class="ds-button" title="A TOML file, with any tables that it names. It restarts the run.">Scenario
        <input type="file" multiple aria-label="Upload a scenario"
               @change="upload('scenario', $event.target)">
      </label>
      <label class="ds-button" title="A table with latitude and longitude, GeoJSON, a GeoPackage or a zipped shapefile. It restarts the run.">
        Customers
        <input type="file" aria-label="Upload a customer table" @change="upload('customers', $event.target)">
      </label>
    </div>
    <div class="ds-files">
      <span>Save</span>
      <button v-for="(about, kind) in downloads" :key="kind" :title="about" :disabled="!!preparing"
              :aria-label="'Download the ' + kind" @click="ask('download', kind)">
        {{ preparing === kind ? "…" : kind[0].toUpperCase() + kind.slice(1) }}
      </button>
    </div>

    <h2>All settings</h2>
    <input v-model="sought" type="search" placeholder="Find a setting" aria-label="Find a setting">
    <details v-for="group in groups" :key="group.title + !sought" :open="!!sought"
             @toggle="$set(unfolded, group.title, $event.target.open && !sought)">
      <summary>
        {{ group.title }}<b v-if="group.controls.some((control) => control.error)" class="ds-error"> !</b>
      </summary>
      <template v-if="sought || unfolded[group.title]">
        <ds-control v-for="control in group.controls" :key="control.name" :control="control" explained></ds-control>
      </template>
    </details>
    <p v-if="!groups.length" class="ds-hint">No setting matches.</p>

    <h2>Help</h2>
    <details>
      <summary>Trade terms</summary>
      <dl>
        <template v-for="[term, meaning] in sheet.glossary">
          <dt :key="term">{{ term }}</dt>
          <dd :key="meaning">{{ meaning }}</dd>
        </template>
      </dl>
    </details>
  </aside>
</template>

<script>
module.exports = {
  props: ["sheet", "preparing"],
  inject: ["ask", "upload"],
  data() {
    const downloads = {
      scenario: "With the changes made on the way, so that draysim run repeats this run",
      tables: "Every record of this run, as CSV files",
      report: "This run's scorecards and charts, as a web page",
    };
    return { seed: this.sheet.seed, sought: "", unfolded: {}, downloads };
  },
  watch: {
    "sheet.seed"(seed) { this.seed = seed; },
  },
  methods: {
    // The list goes on showing the port that runs, until the server has opened the new one.
    open(list) {
      this.ask("port", "", list.value);
      list.value = this.sheet.port;
    },
  },
  computed: {
    groups() {
      const words = this.sought.toLowerCase().split(/\s+/);
      const matches = ({ name, label, help }) =>
        words.every((word) => `${name} ${label} ${help}`.toLowerCase().includes(word));
      return this.sheet.groups
        .map(({ title, controls }) => ({ title, controls: controls.filter(matches) }))
        .filter((group) => group.controls.length);
    },
  },
};
</script>
