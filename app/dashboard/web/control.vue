<!-- One scenario key. It keeps its own text, so that a running model does not wipe what is being typed. -->
<template>
  <div class="ds-control" :class="{ 'ds-idle': control.idle, 'ds-refused': control.error }" :data-key="control.name"
       :title="[control.help, control.range, 'Source: ' + control.source + '.', 'Key: ' + control.name].join('\n')">
    <label :class="['ds-' + control.kind, { 'ds-long': control.value.length > 10 }]">
      <span>{{ control.label }}<small v-if="control.unit"> ({{ control.unit }})</small></span>
      <input v-if="control.kind === 'switch'" v-model="value" type="checkbox" :disabled="idle" @change="commit">
      <select v-else-if="control.kind === 'choice'" v-model="value" :disabled="idle" @change="commit">
        <option v-for="[choice, words] in control.options" :key="choice" :value="choice">{{ words }}</option>
      </select>
      <input v-else v-model="value" :disabled="idle" placeholder="not set" @change="commit">
    </label>
    <button v-if="control.kind === 'file' && value" @click="ask('set', control.name, '')">Remove</button>
    <p v-if="control.error" class="ds-error" role="alert">{{ control.error }}</p>
    <p v-else-if="control.idle" class="ds-hint">{{ control.idle }}</p>
    <p v-else-if="explained" class="ds-hint">{{ control.help }} {{ control.range }}</p>
    <p v-else-if="control.meaning" class="ds-hint">{{ control.meaning }}</p>
    <em v-if="control.restart" :class="{ 'ds-due': control.waiting }">
      {{ control.waiting ? "Waiting for a restart" : "Needs a restart" }}
    </em>
  </div>
</template>

<script>
module.exports = {
  props: { control: Object, explained: Boolean },
  inject: ["ask"],
  data() { return { value: this.control.value }; },
  computed: {
    idle() { return !!this.control.idle; },
  },
  watch: {
    "control.value"(value) { this.value = value; },
  },
  methods: {
    commit() { this.ask("set", this.control.name, this.value); },
  },
};
</script>
