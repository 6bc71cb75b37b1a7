<!-- The one widget: its traits are the JSON that Python sends, and its one event carries every request. -->
<template>
  <ds-frame ref="frame" :height="height" :cdn="cdn" :status-json="status_json" :sidebar-json="sidebar_json"
            :view-json="view_json" :drawn-json="drawn_json" @request="send" @hook:mounted="openLink"></ds-frame>
</template>

<script>
// A browser sends the part after # to no server, so it reaches no log, and no other site as a referrer.
const MARK = "#link=";
const linkIn = (hash) => (hash.startsWith(MARK) ? hash.slice(MARK.length) : "");

module.exports = {
  beforeDestroy() { window.removeEventListener("hashchange", this.followAddress); },
  watch: { link_json: "writeAddress" },
  methods: {
    send(content, buffers) { this.request(content, buffers); },
    openLink() {
      if (!this.owns_address) return;
      this.$refs.frame.ask("link", "", linkIn(location.hash).slice(0, 2 ** 16));
      window.addEventListener("hashchange", this.followAddress);
    },
    // The query is left out, since that is where a token would be.
    writeAddress() {
      if (!this.owns_address || !this.link_json) return;
      const { link } = JSON.parse(this.link_json);
      history.replaceState(history.state, "", location.pathname + (link && MARK + link));
    },
    // A browser does not load the page again for a link that is pasted over another.
    followAddress() {
      if (linkIn(location.hash)) location.reload();
      else this.writeAddress();
    },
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
