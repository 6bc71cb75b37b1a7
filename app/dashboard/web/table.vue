<template>
  <div class="ds-table" :class="{ 'ds-heat': content.heat, 'ds-dense': content.dense, 'ds-wide': content.wide }">
    <p v-if="content.lead" class="ds-lead">{{ content.lead }}</p>
    <table>
      <thead v-if="content.headings.length">
        <tr><th v-for="(heading, k) in content.headings" :key="k" :class="align(k)">{{ heading }}</th></tr>
      </thead>
      <tbody>
        <tr v-for="(row, r) in content.rows" :key="r">
          <td v-for="(cell, k) in row" :key="k" :class="[align(k), cell.tone && 'ds-' + cell.tone]"
              :style="cell.style" :title="cell.title">
            <i v-if="cell.colour" class="ds-swatch" :style="{ background: cell.colour }"></i>
            {{ typeof cell === "string" ? cell : cell.text }}
            <small v-if="cell.aside"> {{ cell.aside }}</small>
          </td>
        </tr>
      </tbody>
    </table>
    <p v-if="content.footnote" class="ds-hint">{{ content.footnote }}</p>
  </div>
</template>

<script>
module.exports = {
  props: ["content"],
  methods: {
    align(column) { return column < this.content.words ? "" : "ds-figure"; },
  },
};
</script>
