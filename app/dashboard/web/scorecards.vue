<template>
  <div class="ds-scorecards">
    <table v-for="card in content" :key="card.title" :style="{ borderTopColor: card.colour }">
      <caption>{{ card.title }}</caption>
      <tbody>
        <tr v-for="[name, label, value, unit] in card.rows" :key="name" :data-metric="name">
          <th>{{ label }}</th>
          <td>{{ value }}</td>
          <td><small>{{ unit }}</small></td>
        </tr>
      </tbody>
    </table>
  </div>
</template>

<script>
module.exports = { props: ["content"] };
</script>
