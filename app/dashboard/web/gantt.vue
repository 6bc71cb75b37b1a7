<template>
  <div class="ds-gantt">
    <div class="ds-legend">
      <span v-for="[label, colour, lane] in content.legend" :key="label">
        <i :class="'ds-lane-' + lane" :style="{ background: colour }"></i>{{ label }}
      </span>
    </div>
    <div class="ds-rows" :style="{ '--hours': content.lastHour - content.firstHour }">
      <div class="ds-row ds-hours">
        <span>Time of day</span>
        <div>
          <b v-for="hour in hours" :key="hour" :style="{ left: along(60 * hour) + '%' }">
            {{ String(hour % 24).padStart(2, "0") }}:00
          </b>
        </div>
      </div>
      <div v-for="[truck, spans] in content.rows" :key="truck" class="ds-row" role="button"
           :tabindex="truck === content.selected ? 0 : -1" :aria-label="truck"
           :aria-pressed="String(truck === content.selected)" @click="ask('choose', 'truck', truck)"
           @keydown.up.prevent="moveTo($event.target.previousElementSibling)"
           @keydown.down.prevent="moveTo($event.target.nextElementSibling)">
        <span :title="truck">{{ truck }}</span>
        <div>
          <i v-for="(span, k) in spans" :key="k" :class="'ds-lane-' + span.lane" :title="span.title"
             :style="{ left: along(span.start) + '%', width: along(span.end) - along(span.start) + '%',
                       background: span.colour }"></i>
        </div>
      </div>
    </div>
  </div>
</template>

<script>
module.exports = {
  props: ["content"],
  inject: ["ask"],
  computed: {
    hours() {
      const { firstHour, lastHour } = this.content;
      return Array.from({ length: lastHour - firstHour }, (_, k) => firstHour + k).filter((hour) => hour % 2 === 0);
    },
  },
  methods: {
    moveTo(row) {
      if (!row?.matches("[role=button]")) return;
      row.focus();
      row.click();
    },
    along(minute) {
      const { firstHour, lastHour } = this.content;
      return (100 * (minute / 60 - firstHour)) / (lastHour - firstHour);
    },
  },
};
</script>
