<!-- One scenario in Compare: a saved one, or the current settings, which have no `savedAs`. -->
<template>
  <div class="ds-scenario" role="group" :aria-label="picker.label">
    <i class="ds-swatch" :style="{ background: picker.colour }"></i>
    <input v-model="typed" :placeholder="picker.label" :maxlength="picker.longest" :title="picker.label"
           :aria-label="isSaved ? 'Name' : 'Name for the current settings'"
           @change="isSaved && rename()" @keyup.enter="isSaved || save()">
    <span class="ds-roles">
      <b v-if="picker.isBaseline">Baseline</b>
      <span v-if="picker.isCurrent">{{ isSaved ? "Current settings" : "Current settings, not saved" }}</span>
    </span>
    <span v-if="isSaved" class="ds-actions">
      <button v-if="!picker.isCurrent" title="Run these settings, in place of the current ones"
              @click="ask('load', picker.savedAs)">Load</button>
      <template v-if="!picker.isBaseline">
        <button @click="ask('baseline', picker.savedAs)">Make it the baseline</button>
        <button @click="ask('remove', picker.savedAs)">Remove</button>
      </template>
    </span>
    <span v-else class="ds-actions">
      <button title="Keep these settings under this name, to compare more" @click="save">Save</button>
      <button @click="ask('pin')">Pin the current settings as the baseline</button>
    </span>
  </div>
</template>

<script>
module.exports = {
  props: ["picker"],
  inject: ["ask"],
  data() { return { typed: this.picker.savedAs || "" }; },
  computed: {
    isSaved() { return this.picker.savedAs !== null; },
  },
  methods: {
    save() { this.ask("save", "", this.typed); },
    // A name that is taken gives the row a new key, and one that is refused must not stay on show.
    rename() {
      this.ask("rename", this.picker.savedAs, this.typed);
      this.typed = this.picker.savedAs;
    },
  },
};
</script>

<style id="ds-scenario">
.ds-scenario { display: flex; flex: 1 0 100%; flex-wrap: wrap; align-items: center; gap: 4px 8px; max-width: 100%; }
.ds-scenario .ds-swatch { margin: 0; }
.ds-scenario input { flex: 1 1 180px; max-width: 380px; text-overflow: ellipsis; }
.ds-scenario input::placeholder { color: var(--soft); }
.ds-roles { display: flex; flex: 0 0 170px; gap: 8px; color: var(--soft); font-size: 12px; }
.ds-roles b { color: var(--ink); font-weight: 500; }
.ds-actions { display: flex; flex: 0 0 310px; justify-content: end; gap: 6px; margin-left: auto; }
.ds .ds-inert { color: var(--soft); }
</style>
