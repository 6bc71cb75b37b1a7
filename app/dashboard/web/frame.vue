<!-- The page. Python sends it JSON, and it sends back numbered requests. Text is never set as HTML. -->
<template>
  <div class="ds" :style="{ '--height': height }" :data-settled="String(settled)" :data-day="drawn.day"
       :data-view="view.name" :data-answered="status.answered" :data-asked="asked">
    <header class="ds-bar">
      <div class="ds-brand">Dray<b>Sim</b></div>
      <nav role="tablist">
        <button v-for="name in status.views" :key="name" role="tab" :aria-selected="String(name === tab)"
                @click="open(name)" :class="{ 'ds-live': name === 'Compare' && status.experimenting }">{{ name }}</button>
      </nav>
      <div class="ds-run">
        <span class="ds-day" :class="{ 'ds-live': status.running }">{{ status.dayName }}</span>
        <button v-if="status.running" class="ds-go" @click="ask('pause')">Pause</button>
        <button v-else class="ds-go" @click="ask('play')">Play</button>
        <button title="Run one day" @click="ask('run', '', 1)">Step</button>
        <span class="ds-joined">
          <button @click="ask('run', '', days)">Run</button>
          <input v-model="days" aria-label="Days to run" inputmode="numeric" @keyup.enter="ask('run', '', days)">
          <span>days</span>
        </span>
        <button title="Go back to day 0, keeping your settings" @click="ask('reset')">Reset</button>
      </div>
      <div v-if="status.progress != null" class="ds-progress" role="progressbar"
           :style="{ width: 2 + 98 * status.progress + '%' }"></div>
    </header>

    <ds-sidebar v-if="sidebarJson" :sheet="sidebar" :preparing="status.preparing"></ds-sidebar>

    <main ref="main" :class="{ 'ds-lagging': tab !== view.name || status.answered < asked }">
      <div class="ds-banners">
        <p v-if="status.compiling" class="ds-banner" role="status">
          Starting. The first start after installing compiles the route search, which takes about a minute.
        </p>
        <p v-if="status.failure" class="ds-banner ds-bad" role="alert">{{ status.failure }}</p>
        <p v-if="status.message" class="ds-banner ds-bad" role="alert">
          <span>{{ status.message }}</span><button @click="ask('dismiss')">Dismiss</button>
        </p>
      </div>
      <div v-if="view.pickers.length" class="ds-pickers ds-toolbar">
        <ds-picker v-for="picker in view.pickers" :key="picker.name" :picker="picker"></ds-picker>
        <span class="ds-note">{{ view.note }}</span>
      </div>
      <div class="ds-grid">
        <ds-card v-for="(card, k) in view.cards" :key="view.name + k + card.kind" :card="card"></ds-card>
      </div>
    </main>
  </div>
</template>

<script>
const read = (text, empty) => Object.freeze(text ? JSON.parse(text) : empty);

module.exports = {
  props: ["height", "cdn", "statusJson", "sidebarJson", "viewJson", "drawnJson"],
  data: () => ({ asked: 0, days: "30", wanted: "" }),
  provide() {
    return { ask: this.ask, upload: this.upload, isIdle: () => this.drawn.answered >= this.asked, cdn: this.cdn };
  },
  computed: {
    status() { return read(this.statusJson, { views: [], answered: 0 }); },
    sidebar() { return read(this.sidebarJson, {}); },
    view() { return read(this.viewJson, { name: "", pickers: [], cards: [] }); },
    drawn() { return read(this.drawnJson, { answered: -1 }); },
    tab() { return this.wanted || this.view.name; },
    settled() {
      const { running, experimenting, preparing, revision } = this.status;
      return this.drawn.answered >= this.asked && this.drawn.revision === revision
        && !running && !experimenting && !preparing;
    },
  },
  watch: {
    "view.name"() { this.$refs.main.scrollTop = 0; },
  },
  methods: {
    ask(action, name = "", value = "", buffers = undefined) {
      this.asked = Math.max(this.asked, this.status.answered) + 1;
      this.$emit("request", { number: this.asked, action, name, value }, buffers);
    },
    open(name) {
      this.wanted = name;
      this.ask("choose", "view", name);
    },
    async upload(action, input) {
      const files = [...input.files];
      if (!files.length) return;
      // One byte over the limit is enough for the server to refuse them.
      const data = await new Blob(files).slice(0, this.sidebar.uploadMb * 2 ** 20 + 1).arrayBuffer();
      input.value = "";
      this.ask(action, "", files.map((file) => [file.name, file.size]), data.byteLength ? [data] : undefined);
    },
  },
};
</script>
