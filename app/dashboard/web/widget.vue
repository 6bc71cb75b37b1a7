<!-- The one widget: its traits are the JSON that Python sends, and its one event carries every request. -->
<template>
  <ds-frame :height="height" :cdn="cdn" :status-json="status_json" :sidebar-json="sidebar_json"
            :view-json="view_json" :drawn-json="drawn_json" @request="send"></ds-frame>
</template>

<script>
module.exports = {
  methods: {
    send(content, buffers) { this.request(content, buffers); },
    jupyter_save(name, buffers) {
      const link = document.createElement("a");
      link.href = URL.createObjectURL(new Blob(buffers, { type: "application/octet-stream" }));
      link.download = name;
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60000);
    },
  },
};
</script>
