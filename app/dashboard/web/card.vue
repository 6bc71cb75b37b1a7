<template>
  <section :class="['ds-card', 'ds-' + card.height, 'ds-is-' + card.kind, { 'ds-notice': content === '' }]" :aria-label="card.title"
           :style="{ '--columns': card.width }">
    <header v-if="card.title">
      <h3>{{ card.title }}</h3>
      <span class="ds-note">{{ card.note }}</span>
      <ds-picker v-if="isLoneButton" :picker="card.pickers[0]"></ds-picker>
    </header>
    <div v-if="card.pickers.length && !isLoneButton" class="ds-pickers">
      <ds-picker v-for="picker in card.pickers" :key="picker.name" :picker="picker"></ds-picker>
    </div>
    <p v-if="card.kind === 'text' && content" class="ds-empty">{{ content }}</p>
    <!-- When a notice moves the cards along, a chart must not merge its options with those of another. -->
    <component v-else-if="content" :is="'ds-' + card.kind" :key="card.title" :content="content"></component>
  </section>
</template>

<script>
module.exports = {
  props: ["card"],
  data() { return { drawing: this.card.drawing }; },
  watch: {
    // Only a drawing whose text has changed is parsed and drawn again.
    "card.drawing"(drawing) { this.drawing = drawing; },
  },
  computed: {
    isLoneButton() { return this.card.pickers.length === 1 && this.card.pickers[0].kind === "button"; },
    content() { return Object.freeze(JSON.parse(this.drawing)); },
  },
};
</script>

<style id="ds-card">
.ds .ds-notice { padding: 5px 12px; border-color: #ecd9a8; background: #fdf3df; }
.ds .ds-notice > header { align-items: center; min-height: 28px; margin: 0; }
.ds .ds-notice .ds-note { flex: 1 1 240px; color: var(--ink); font-size: 12.5px; overflow-wrap: anywhere; }
</style>
