<!-- A flat map with one scale in both directions. A drag or the arrow keys pan; the buttons and a double click zoom. -->
<template>
  <div class="ds-map">
    <div ref="pane" class="ds-pane">
      <svg role="img" aria-label="Map" tabindex="0" :class="{ 'ds-zoomed': zoom > 1 || isCloseUp }"
           @pointerdown="grip" @pointermove="drag" @dblclick="zoomAt" @keydown="nudge">
        <path v-if="sea" class="ds-sea" :d="sea"></path>
        <polyline v-for="(road, k) in content.roads" :key="'r' + k" :points="trace(road.points)"
                  :class="road.closed ? 'ds-road ds-closed' : 'ds-road'">
          <title>{{ road.title }}{{ road.closed ? " (closed)" : "" }}</title>
        </polyline>
        <circle v-for="(site, k) in otherSites" :key="'c' + k" class="ds-customer" :r="siteRadius"
                :cx="x(site.x)" :cy="y(site.y)"><title>{{ site.title }}</title></circle>
        <polyline v-for="(leg, k) in content.legs" :key="'l' + k" class="ds-leg" :stroke="leg.colour"
                  :points="trace(leg.points, (k % 3) * 2.5 - 2.5)"><title>{{ leg.title }}</title></polyline>
        <circle v-for="(truck, k) in content.trucks" :key="'t' + k" class="ds-truck" r="4" :fill="truck.colour"
                :cx="x(truck.x)" :cy="y(truck.y)"><title>{{ truck.title }}</title></circle>
        <ds-captions :content="content" :project="project" :width="width" :height="height" :taken="taken"></ds-captions>
        <path v-for="(site, k) in ownSites" :key="'o' + k" class="ds-customer ds-own" d="M0-1.15 1 .7H-1z"
              :transform="`translate(${x(site.x)} ${y(site.y)}) scale(${ownSize})`"><title>{{ site.title }}</title></path>
        <rect v-for="yard in content.yards" :key="yard.title" class="ds-yard" width="7" height="7"
              :x="x(yard.x) - 3.5" :y="y(yard.y) - 3.5"><title>{{ yard.title }}</title></rect>
        <path v-for="(name, k) in names" :key="'p' + k" class="ds-leader" :d="name.leader"></path>
        <path v-for="(mark, k) in marks" :key="'m' + k" class="ds-terminal" d="M0-9 9 0 0 9-9 0z"
              :transform="`translate(${mark.left} ${mark.top}) scale(${markSize / 9})`"><title>{{ mark.title }}</title></path>
        <text v-for="(name, k) in names" :key="'n' + k" class="ds-name" :x="name.x" :y="name.y"
              :text-anchor="name.anchor">{{ name.label }}</text>
        <g v-for="stop in stops" :key="stop.label" :transform="`translate(${stop.left} ${stop.top})`">
          <title>{{ stop.title }}</title>
          <circle r="3.5" class="ds-stop"></circle>
          <text :x="stop.side * 10" :y="stop.drop" :text-anchor="stop.side > 0 ? 'start' : 'end'">{{ stop.label }}</text>
        </g>
        <text v-if="sea" class="ds-caveat" x="12" y="35">Coast approximate</text>
        <g class="ds-scale" :transform="`translate(12 22)`">
          <path :d="`M0-4V0H${barKm * scale}V-4`"></path>
          <text :x="(barKm * scale) / 2" y="-6" text-anchor="middle">{{ barKm }} km</text>
        </g>
      </svg>
      <button v-if="content.harbour" class="ds-close-up" @click="isCloseUp = !isCloseUp">
        {{ isCloseUp ? "Show the region" : "Zoom to the terminals" }}
      </button>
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
      <span v-if="ownSites.length"><i class="ds-triangle"></i>Your customers</span>
      <span v-if="otherSites.length"><i class="ds-dot ds-site"></i>Customer</span>
      <span v-if="content.terminals.length > 1"><i class="ds-diamond"></i>Terminal</span>
      <span><i class="ds-box"></i>Yard</span>
    </div>
  </div>
</template>

<script>
const MARGIN = 34;
const LINE = 14;
const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: "500 11px Roboto, sans-serif" });
const widthOf = (label) => ruler.measureText(label).width;
const boxOf = (label, x, y, anchor) => {
  const from = x - { start: 0, middle: 0.5, end: 1 }[anchor] * widthOf(label);
  return [from, y - 10, from + widthOf(label), y + 3];
};

// Each name beside its own mark. Null if one of them finds no room there.
function beside(marks, width, height) {
  const taken = marks.map(({ left, top }) => [left - 9, top - 9, left + 9, top + 9]);
  const isFree = ([a, b, c, d]) =>
    a > 0 && b > 0 && c < width && d < height && taken.every(([e, f, g, h]) => c <= e || g <= a || d <= f || h <= b);
  const names = [];
  for (const { label, left, top } of marks) {
    const spots = [
      ["start", left + 12, top + 4], ["end", left - 12, top + 4], ["middle", left, top + 22], ["middle", left, top - 14],
    ].map(([anchor, x, y]) => ({ label, anchor, x, y, box: boxOf(label, x, y, anchor) }));
    const spot = spots.find(({ box }) => isFree(box));
    if (!spot) return null;
    taken.push(spot.box);
    names.push(spot);
  }
  return names;
}

// The names in a column on each side of the marks, or on the one side that has room, with a line to each.
function inColumns(marks, width, height) {
  const sorted = [...marks].sort((a, b) => a.left - b.left);
  const longest = Math.max(...marks.map(({ label }) => widthOf(label)));
  const [west, east] = [sorted[0].left - 26, sorted.at(-1).left + 26];
  const [fitsWest, fitsEast] = [west > longest, east < width - longest];
  const half = fitsWest === fitsEast ? Math.floor(marks.length / 2) : fitsWest ? marks.length : 0;
  const columns = [[sorted.slice(0, half), Math.max(west, longest), -1], [sorted.slice(half), Math.min(east, width - longest), 1]];
  return columns.flatMap(([column, x, side]) => {
    const tall = LINE * (column.length - 1);
    const middle = column.reduce((sum, { top }) => sum + top, 0) / column.length;
    // It leans away from the middle of the map, where the trucks are.
    const above = middle > height / 2 ? LINE : tall - LINE;
    const first = Math.max(Math.min(middle - above, height - 10 - tall), 10);
    return column.sort((a, b) => a.top - b.top).map(({ label, left, top }, k) => ({
      label, x, y: first + k * LINE + 4, anchor: side > 0 ? "start" : "end",
      leader: `M${left} ${top}L${x - 3 * side} ${first + k * LINE}`,
    }));
  });
}

module.exports = {
  props: ["content"],
  data: () => ({ width: 400, height: 300, zoom: 1, east: 0, north: 0, isCloseUp: false }),
  computed: {
    siteRadius() { return this.content.customers.length < 100 ? 3.5 : 2; },
    ownSites() { return this.content.customers.filter((site) => site.own); },
    otherSites() { return this.content.customers.filter((site) => !site.own); },
    ownSize() { return this.ownSites.length < 100 ? 6.5 : 4; },
    sea() { return this.content.shores.map((shore) => `M${this.trace(shore)}z`).join(""); },
    // What the names of towns and roads must not cover. Trucks move, and so do not count.
    taken() {
      const { width, height, content } = this;
      const square = (half) => ({ x, y }) => [this.x(x) - half, this.y(y) - half, this.x(x) + half, this.y(y) + half];
      return [
        [0, 0, 126, 38], [width - 42, 0, width, 116],
        ...(content.harbour ? [[width - 160, height - 36, width, height]] : []),
        ...content.terminals.map(square(this.markSize)),
        ...[...content.yards, ...(content.stops || []), ...this.ownSites.filter((site) => site.label)].map(square(4)),
        ...this.names.map(({ label, x, y, anchor }) => boxOf(label, x, y, anchor)),
        ...this.stops.map(({ label, left, top, side, drop }) => boxOf(label, left + side * 10, top + drop, side > 0 ? "start" : "end")),
      ];
    },
    edges() { return (this.isCloseUp && this.content.harbour) || this.content.frame; },
    frame() { return this.edges.join(); },
    scale() {
      const [west, south, east, north] = this.edges;
      const fit = (pixels, km) => Math.max(pixels - 2 * MARGIN, 1) / Math.max(km, 1);
      return this.zoom * Math.min(fit(this.width, east - west), fit(this.height, north - south));
    },
    centre() {
      const [west, south, east, north] = this.edges;
      return [(west + east) / 2 + this.east, (south + north) / 2 + this.north];
    },
    barKm() {
      const most = 110 / this.scale;
      const power = 10 ** Math.floor(Math.log10(most));
      return Number((power * [5, 2, 1].find((step) => step * power <= most)).toPrecision(1));
    },
    marks() { return this.content.terminals.map((mark) => ({ ...mark, left: this.x(mark.x), top: this.y(mark.y) })); },
    // Marks shrink when they are close together.
    markSize() {
      const gaps = this.marks.flatMap((a, k) => this.marks.slice(k + 1).map((b) => Math.hypot(a.left - b.left, a.top - b.top)));
      return Math.max(4.5, Math.min(9, ...gaps.map((gap) => gap / 2)));
    },
    names() {
      const shown = this.marks.filter(({ label, left, top }) =>
        label && left > 0 && left < this.width && top > 0 && top < this.height);
      if (shown.length && this.marks.length === 1) {
        const [{ label, left, top, y }] = shown;
        const isNorth = y > (this.edges[1] + this.edges[3]) / 2;
        return [{ label, x: left, y: top + (isNorth ? -14 : 22), anchor: this.anchorAt(left) }];
      }
      const apart = !shown.length || this.markSize === 9;
      return (apart && beside(shown, this.width, this.height)) || inColumns(shown, this.width, this.height);
    },
    // A label goes on the side with more room, and down a line if another is in its way.
    stops() {
      const placed = [];
      for (const stop of [...(this.content.stops || [])].sort((a, b) => b.y - a.y)) {
        const [left, top] = [this.x(stop.x), this.y(stop.y)];
        const isFree = (side, drop) => placed.every((other) =>
          other.side !== side || Math.abs(other.left - left) > Math.max(50, widthOf(stop.label), widthOf(other.label)) ||
          Math.abs(other.top + other.drop - top - drop) > 12);
        const first = left > this.width - Math.max(70, 12 + widthOf(stop.label)) ? -1 : 1;
        const sides = first > 0 && left < 12 + widthOf(stop.label) ? [first] : [first, -first];
        const spots = [4, 17, 30, 43].flatMap((drop) => sides.map((side) => [side, drop]));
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
    project([x, y]) { return [this.x(x), this.y(y)]; },
    anchorAt(left) { return left < 60 ? "start" : left > this.width - 60 ? "end" : "middle"; },
    // Legs are shifted a little, so that a road driven twice shows both.
    trace(points, shift = 0) { return points.map(([x, y]) => `${this.x(x) + shift},${this.y(y) + shift}`).join(" "); },
    // Not every browser gives a finger's `movementX`.
    grip({ clientX, clientY }) { this.gripped = [clientX, clientY]; },
    drag(event) {
      if (event.buttons === 1 && this.gripped) this.pan(this.gripped[0] - event.clientX, this.gripped[1] - event.clientY);
      this.grip(event);
    },
    nudge(event) {
      const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
      if (!way || event.altKey || event.metaKey) return;
      event.preventDefault();
      this.pan(40 * way[0], 40 * way[1]);
    },
    pan(right, down) {
      this.east += right / this.scale;
      this.north -= down / this.scale;
    },
    zoomBy(factor) { this.zoom = Math.min(Math.max(this.zoom * factor, 0.1), 200); },
    zoomAt(event) {
      const pane = this.$refs.pane.getBoundingClientRect();
      this.pan(event.clientX - pane.left - this.width / 2, event.clientY - pane.top - this.height / 2);
      this.zoomBy(2.5);
    },
    showAll() { Object.assign(this, { zoom: 1, east: 0, north: 0 }); },
  },
};
</script>
