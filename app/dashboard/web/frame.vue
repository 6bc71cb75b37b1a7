<!-- The page. Python sends it JSON, and it sends back numbered requests. Text is never set as HTML. -->
<template>
  <div class="ds" :style="{ '--height': height }" :data-settled="String(settled)" :data-day="drawn.day"
       :data-view="view.name" :data-answered="status.answered" :data-asked="asked">
    <header class="ds-bar">
      <button class="ds-skip" @click="$refs.panel.focus()">Skip to the view</button>
      <button class="ds-skip" @click="goToSettings">Skip to the settings</button>
      <div class="ds-brand">Dray<b>Sim</b></div>
      <nav aria-label="Views">
        <div ref="tabs" role="tablist" @keydown="moveAmongTabs">
          <button v-for="name in status.views" :key="name" role="tab" :aria-selected="String(name === tab)"
                  :tabindex="name === (tab || status.views[0]) ? 0 : -1" @click="open(name)"
                  :class="{ 'ds-live': name === 'Compare' && status.experimenting }">{{ name }}</button>
        </div>
      </nav>
      <div class="ds-run" role="group" aria-label="The run">
        <span class="ds-day" :class="{ 'ds-live': status.running }">{{ status.dayName }}</span>
        <button class="ds-go" @click="ask(status.running ? 'pause' : 'play')">{{ status.running ? "Pause" : "Play" }}</button>
        <button title="Run one day" @click="ask('run', '', 1)">Step</button>
        <span class="ds-joined">
          <button @click="ask('run', '', days)">Run</button>
          <input v-model="days" aria-label="Days to run" inputmode="numeric" @keyup.enter="ask('run', '', days)">
          <span>days</span>
        </span>
        <button title="Go back to day 0, keeping your settings" @click="ask('reset')">Reset</button>
      </div>
      <button class="ds-unfold" :aria-expanded="String(isUnfolded)" @click="isUnfolded ? isUnfolded = false : goToSettings()">
        Settings
      </button>
      <div v-if="status.progress != null" class="ds-progress" role="progressbar"
           :style="{ width: 2 + 98 * status.progress + '%' }"></div>
    </header>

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
      <div ref="panel" role="tabpanel" tabindex="0" :aria-label="view.name + ' view'">
        <div v-if="view.pickers.length" class="ds-pickers ds-toolbar">
          <ds-picker v-for="picker in view.pickers" :key="picker.name" :picker="picker"></ds-picker>
          <span class="ds-note">{{ view.note }}</span>
        </div>
        <div class="ds-grid">
          <ds-card v-for="(card, k) in view.cards" :key="cardKeys[k]" :card="card"></ds-card>
        </div>
      </div>
    </main>

    <ds-sidebar v-if="sidebarJson" :class="{ 'ds-unfolded': isUnfolded }" :sheet="sidebar"
                :preparing="status.preparing"></ds-sidebar>
  </div>
</template>

<script>
const read = (text, empty) => Object.freeze(text ? JSON.parse(text) : empty);

module.exports = {
  props: ["height", "cdn", "statusJson", "sidebarJson", "viewJson", "drawnJson"],
  data: () => ({ asked: 0, days: "30", wanted: "", isUnfolded: false }),
  provide() {
    return { ask: this.ask, upload: this.upload, isIdle: () => this.drawn.answered >= this.asked, cdn: this.cdn };
  },
  computed: {
    status() { return read(this.statusJson, { views: [], answered: 0 }); },
    sidebar() { return read(this.sidebarJson, {}); },
    view() { return read(this.viewJson, { name: "", pickers: [], cards: [] }); },
    drawn() { return read(this.drawnJson, { answered: -1 }); },
    // The tab that was pressed, until the server has drawn its answer.
    tab() { return this.wanted || this.view.name; },
    // A card outlives those that come and go above it, and ECharts never merges one chart into another.
    cardKeys() {
      const sorts = this.view.cards.map(({ kind, title }) => (kind === "chart" ? `chart ${title}` : kind));
      return sorts.map((sort, k) => [this.view.name, sort, sorts.slice(0, k).filter((s) => s === sort).length].join());
    },
    settled() {
      const { running, experimenting, preparing, revision } = this.status;
      return this.drawn.answered >= this.asked && this.drawn.revision === revision
        && !running && !experimenting && !preparing;
    },
  },
  watch: {
    "view.name"() { this.$refs.main.scrollTop = 0; },
    "drawn.answered"(answered) { if (answered >= this.asked) this.wanted = ""; },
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
    moveAmongTabs(event) {
      const { views } = this.status;
      const at = [...this.$refs.tabs.children].indexOf(event.target);
      const to = { ArrowLeft: at + views.length - 1, ArrowRight: at + 1, Home: 0, End: views.length - 1 }[event.key];
      if (event.altKey || event.metaKey || (to === undefined && event.key !== "ArrowDown")) return;
      event.preventDefault();
      if (to === undefined) return this.$refs.panel.focus();
      this.$refs.tabs.children[to % views.length].focus();
      this.open(views[to % views.length]);
    },
    async goToSettings() {
      this.isUnfolded = true;
      await this.$nextTick();
      this.$el.querySelector(".ds-side")?.focus();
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
