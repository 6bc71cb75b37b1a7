<!-- The names on a map, the most wanted first. One that finds no room is left out until the map is zoomed. -->
<template>
  <g class="ds-captions">
    <g v-for="({ label, kind, box }, k) in placed" :key="k" :class="'ds-' + kind + '-name'">
      <rect v-if="kind === 'road'" :x="box[0]" :y="box[1]" :width="box[2] - box[0]" :height="box[3] - box[1]" rx="3"></rect>
      <text :x="(box[0] + box[2]) / 2" :y="box[3] - 3" text-anchor="middle">{{ label }}</text>
    </g>
  </g>
</template>

<script>
const TALL = 13;
const PIXELS_A_NAME = { own: 6000, water: 50000, town: 18000, road: 20000 };
const ROAD_STEP = 12;
const NEAR = 20;
const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: "11px Roboto, sans-serif" });

// Points along the visible part of a road, from the middle of it outwards.
function along(stretches, width, height) {
  const spots = [];
  for (const points of stretches) {
    let due = ROAD_STEP / 2;
    points.slice(1).forEach(([x, y], k) => {
      const [fromX, fromY] = points[k];
      if (Math.max(x, fromX) < 0 || Math.min(x, fromX) > width || Math.max(y, fromY) < 0 || Math.min(y, fromY) > height) return;
      const long = Math.hypot(x - fromX, y - fromY);
      for (; due < long; due += ROAD_STEP) spots.push([fromX + ((x - fromX) * due) / long, fromY + ((y - fromY) * due) / long]);
      due -= long;
    });
  }
  const seen = spots.filter(([x, y]) => x > 0 && x < width && y > 0 && y < height);
  const fromMiddle = (k) => Math.abs(k - seen.length / 2);
  return [...seen.keys()].sort((a, b) => fromMiddle(a) - fromMiddle(b)).map((k) => seen[k]);
}

module.exports = {
  // `project` turns km into pixels. `taken` are the boxes, as left, top, right and bottom, that must stay clear.
  props: ["content", "project", "width", "height", "taken"],
  computed: {
    // Those that are long and pass near the port come first.
    roads() {
      const [left, top] = this.project([0, 0]);
      const fromPort = ([x, y]) => Math.hypot(x - left, y - top);
      const stretches = new Map();
      for (const { label, points } of this.content.roads.filter((road) => road.label)) {
        if (!stretches.has(label)) stretches.set(label, []);
        stretches.get(label).push(points.map(this.project));
      }
      return [...stretches]
        .map(([label, parts]) => ({ label, spots: along(parts, this.width, this.height) }))
        .filter(({ spots }) => spots.length > 3)
        .map((road) => ({ ...road, worth: road.spots.length / (NEAR + Math.min(...road.spots.map(fromPort))) }))
        .sort((a, b) => b.worth - a.worth);
    },
    placed() {
      const { content, width, height } = this;
      const [taken, placed] = [[...this.taken], []];
      const isFree = ([a, b, c, d]) => a > 2 && b > 2 && c < width - 2 && d < height - 2 &&
        taken.every(([e, f, g, h]) => c + 3 <= e || g + 3 <= a || d + 2 <= f || h + 2 <= b);
      const place = (kind, names, spotsOf) => {
        const most = placed.length + Math.ceil((width * height) / PIXELS_A_NAME[kind]);
        for (const name of names) {
          if (placed.length >= most) break;
          const half = ruler.measureText(name.label).width / 2 + 1;
          const box = spotsOf(name, half).map(([x, y]) => [x - half, y - TALL / 2, x + half, y + TALL / 2]).find(isFree);
          if (!box) continue;
          taken.push(box);
          placed.push({ label: name.label, kind, box });
        }
      };
      const around = (offsets) => ({ x, y }, half) => {
        const [left, top] = this.project([x, y]);
        return offsets(half).map(([across, down]) => [left + across, top + down]);
      };
      const own = content.customers.filter((site) => site.label);
      place("own", own, around((half) => [[half + 9, 0], [-half - 9, 0], [0, -14], [0, 14]]));
      // A town's name keeps off the roads where it can, since the trucks are there.
      const paved = this.roads.flatMap(({ spots }) => spots);
      const near = around((half) => [[0, 0], [0, -7], [0, 7], [0, -13], [0, 13], [half, 0], [-half, 0]]);
      place("town", content.towns, (town, half) => {
        const covered = ([x, y]) => paved.filter(([a, b]) => Math.abs(a - x) < half + 4 && Math.abs(b - y) < TALL - 3).length;
        return near(town, half).map((spot) => [covered(spot), spot]).sort(([a], [b]) => a - b).map(([, spot]) => spot);
      });
      place("water", content.waters, around(() => [[0, 0]]));
      place("road", this.roads, ({ spots }) => spots);
      return placed;
    },
  },
};
</script>
