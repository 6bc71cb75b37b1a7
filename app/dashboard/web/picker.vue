<!-- A choice within a view. It changes what is shown or asked for, never the model. -->
<template>
  <label v-if="picker.kind === 'select'" class="ds-picker">
    <span>{{ picker.label }}</span>
    <select v-model="value" :aria-label="picker.label" @change="choose(value)">
      <option v-for="[option, words] in picker.options" :key="option" :value="option">{{ words }}</option>
    </select>
  </label>
  <button v-else-if="picker.kind === 'button'" :class="{ 'ds-primary': picker.primary }" :disabled="!picker.enabled"
          @click="ask(picker.action || picker.name, picker.name)">{{ picker.label }}</button>
  <span v-else-if="picker.kind === 'segments'" class="ds-segments">
    <button v-for="[option, words] in picker.options" :key="option" :aria-pressed="String(option === value)"
            @click="choose(option)">{{ words }}</button>
  </span>
  <label v-else-if="picker.kind === 'progress'" class="ds-picker">
    <progress v-if="picker.value" key="known" :value="picker.value"></progress>
    <progress v-else></progress>
    <span role="status">{{ picker.label }}</span>
  </label>
  <span v-else-if="picker.kind === 'stepper'" class="ds-picker ds-stepper">
    <button aria-label="Earlier day" :disabled="!picker.earlier" @click="choose(picker.earlier)">‹</button>
    <span>{{ picker.label }}</span>
    <button aria-label="Later day" :disabled="!picker.later" @click="choose(picker.later)">›</button>
    <button v-if="picker.later" @click="choose('latest')">Latest</button>
  </span>
  <ds-scenario v-else-if="picker.kind === 'scenario'" :picker="picker"></ds-scenario>
  <span v-else class="ds-picker ds-clock">
    <input v-model.number="value" type="range" :min="picker.min" :max="picker.max" step="5"
           :aria-label="picker.label" @input="choose(value)">
    <output>{{ clock }}</output>
    <button @click="toggle">{{ timer ? "Stop" : "Replay" }}</button>
  </span>
</template>

<script>
module.exports = {
  props: ["picker"],
  inject: ["ask", "isIdle"],
  data() { return { value: this.picker.value, timer: null }; },
  computed: {
    clock() {
      const two = (number) => String(Math.floor(number)).padStart(2, "0");
      return `${two((this.value / 60) % 24)}:${two(this.value % 60)}`;
    },
    // While requests are on their way, the server's value is an old one.
    confirmed() { return this.isIdle() ? this.picker.value : undefined; },
  },
  watch: {
    confirmed(value) { if (value !== undefined) this.value = value; },
  },
  beforeDestroy() { clearInterval(this.timer); },
  methods: {
    choose(value) {
      this.value = value;
      this.ask(this.picker.action || "choose", this.picker.name, value);
    },
    toggle() {
      clearInterval(this.timer);
      if (!this.timer && this.value >= this.picker.max) this.choose(this.picker.min);
      this.timer = this.timer ? null : setInterval(this.tick, 120);
    },
    tick() {
      if (this.value >= this.picker.max) this.toggle();
      else if (this.isIdle()) this.choose(this.value + 5);
    },
  },
};
</script>
