<!-- A flat map with one scale in both directions. Drag to pan; the buttons and a double click zoom. -->
<template>
  <div class="ds-map">
    <div ref="pane" class="ds-pane">
      <svg role="img" aria-label="Map" @pointermove="drag" @dblclick="zoomAt">
        <polyline v-for="(road, k) in content.roads" :key="'r' + k" :points="trace(road.points)"
                  :class="road.closed ? 'ds-road ds-closed' : 'ds-road'">
          <title>{{ road.title }}{{ road.closed ? " (closed)" : "" }}</title>
        </polyline>
        <circle v-for="(site, k) in content.customers" :key="'c' + k" class="ds-customer" :r="siteRadius"
                :cx="x(site.x)" :cy="y(site.y)"><title>{{ site.title }}</title></circle>
        <polyline v-for="(leg, k) in content.legs" :key="'l' + k" class="ds-leg" :stroke="leg.colour"
                  :points="trace(leg.points, (k % 3) * 2.5 - 2.5)"><title>{{ leg.title }}</title></polyline>
        <circle v-for="(truck, k) in content.trucks" :key="'t' + k" class="ds-truck" r="4" :fill="truck.colour"
                :cx="x(truck.x)" :cy="y(truck.y)"><title>{{ truck.title }}</title></circle>
        <rect v-for="yard in content.yards" :key="yard.title" class="ds-yard" width="7" height="7"
              :x="x(yard.x) - 3.5" :y="y(yard.y) - 3.5"><title>{{ yard.title }}</title></rect>
        <g :transform="`translate(${x(content.terminal.x)} ${y(content.terminal.y)})`">
          <path class="ds-terminal" d="M0-9 9 0 0 9-9 0z"></path>
          <text :y="content.terminal.y > content.frame[1] / 2 + content.frame[3] / 2 ? -14 : 22"
                :text-anchor="anchorAt(x(content.terminal.x))">{{ content.terminal.title }}</text>
        </g>
        <g v-for="stop in stops" :key="stop.label" :transform="`translate(${stop.left} ${stop.top})`">
          <title>{{ stop.title }}</title>
          <circle r="3.5" class="ds-stop"></circle>
          <text :x="stop.side * 10" :y="stop.drop" :text-anchor="stop.side > 0 ? 'start' : 'end'">{{ stop.label }}</text>
        </g>
        <g class="ds-scale" :transform="`translate(12 22)`">
          <path :d="`M0-4V0H${barKm * scale}V-4`"></path>
          <text :x="(barKm * scale) / 2" y="-6" text-anchor="middle">{{ barKm }} km</text>
        </g>
      </svg>
      <div class="ds-zoom">
        <button aria-label="Zoom in" @click="zoomBy(1.6)">+</button>
        <button aria-label="Zoom out" @click="zoomBy(1 / 1.6)">−</button>
        <button v-if="zoom !== 1 || east || north" aria-label="Show all" @click="showAll">⌂</button>
      </div>
    </div>
    <div class="ds-legend">
      <span v-for="[label, colour] in content.legend" :key="label">
        <i class="ds-dot" :style="{ background: colour }"></i>{{ label }}
      </span>
      <span v-if="content.customers.length"><i class="ds-dot ds-site"></i>Customer</span>
      <span><i class="ds-box"></i>Yard</span>
    </div>
  </div>
</template>

<script>
const MARGIN = 34;

module.exports = {
  props: ["content"],
  data: () => ({ width: 400, height: 300, zoom: 1, east: 0, north: 0 }),
  computed: {
    siteRadius() { return this.content.customers.length < 100 ? 3.5 : 2; },
    frame() { return this.content.frame.join(); },
    scale() {
      const [west, south, east, north] = this.content.frame;
      const fit = (pixels, km) => Math.max(pixels - 2 * MARGIN, 1) / Math.max(km, 1);
      return this.zoom * Math.min(fit(this.width, east - west), fit(this.height, north - south));
    },
    centre() {
      const [west, south, east, north] = this.content.frame;
      return [(west + east) / 2 + this.east, (south + north) / 2 + this.north];
    },
    barKm() {
      const most = 110 / this.scale;
      const power = 10 ** Math.floor(Math.log10(most));
      return Number((power * [5, 2, 1].find((step) => step * power <= most)).toPrecision(1));
    },
    // A label goes on the side with more room, and down a line if another is in its way.
    stops() {
      const placed = [];
      for (const stop of [...(this.content.stops || [])].sort((a, b) => b.y - a.y)) {
        const [left, top] = [this.x(stop.x), this.y(stop.y)];
        const isFree = (side, drop) => placed.every((other) =>
          other.side !== side || Math.abs(other.left - left) > 50 || Math.abs(other.top + other.drop - top - drop) > 12);
        const first = left > this.width - 70 ? -1 : 1;
        const spots = [4, 17, 30].flatMap((drop) => [[first, drop], [-first, drop]]);
        const [side, drop] = spots.find((spot) => isFree(...spot)) || spots[0];
        placed.push({ ...stop, left, top, side, drop });
      }
      return placed;
    },
  },
  watch: {
    frame() { this.showAll(); },
  },
  mounted() {
    const measure = () => ({ clientWidth: this.width, clientHeight: this.height } = this.$refs.pane);
    measure();
    this.observer = new ResizeObserver(measure);
    this.observer.observe(this.$refs.pane);
  },
  beforeDestroy() { this.observer.disconnect(); },
  methods: {
    x(km) { return this.width / 2 + (km - this.centre[0]) * this.scale; },
    y(km) { return this.height / 2 - (km - this.centre[1]) * this.scale; },
    anchorAt(left) { return left < 60 ? "start" : left > this.width - 60 ? "end" : "middle"; },
    // Legs are shifted a little, so that a road driven twice shows both.
    trace(points, shift = 0) { return points.map(([x, y]) => `${this.x(x) + shift},${this.y(y) + shift}`).join(" "); },
    drag(event) {
      if (event.buttons !== 1) return;
      this.east -= event.movementX / this.scale;
      this.north += event.movementY / this.scale;
    },
    zoomBy(factor) { this.zoom = Math.min(Math.max(this.zoom * factor, 0.1), 200); },
    zoomAt(event) {
      const pane = this.$refs.pane.getBoundingClientRect();
      this.east += (event.clientX - pane.left - this.width / 2) / this.scale;
      this.north -= (event.clientY - pane.top - this.height / 2) / this.scale;
      this.zoomBy(2.5);
    },
    showAll() { Object.assign(this, { zoom: 1, east: 0, north: 0 }); },
  },
};
</script>
