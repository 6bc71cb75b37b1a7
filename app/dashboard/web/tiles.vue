<template>
  <div class="ds-tiles">
    <div v-for="tile in content" :key="tile.label" class="ds-tile" :style="{ borderTopColor: tile.colour }"
         :title="tile.tone">
      <span>{{ tile.label }}</span>
      <div><b>{{ tile.value }}</b> <small>{{ tile.unit }}</small></div>
      <small v-if="tile.trend" :class="'ds-' + tile.tone">{{ tile.trend }}</small>
    </div>
  </div>
</template>

<script>
module.exports = { props: ["content"] };
</script>
