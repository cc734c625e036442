import { get, key } from "./api.js";
import { catalogPage } from "./catalog.js";
import { alert, field, fill, h, heading } from "./dom.js";
import { filesPage } from "./files.js";
import { journalPage } from "./journal.js";
import { referencePage } from "./reference.js";
import { shopsPage } from "./shops.js";
import { translatePage } from "./translate.js";
import { webhooksPage } from "./webhooks.js";

const POLL_MILLISECONDS = 1500;

const main = document.querySelector("main");
const nav = document.querySelector("nav");
let pages = [];

async function start() {
  const linked = new URLSearchParams(location.hash.slice(1)).get("key");
  if (linked) {
    key.set(linked);
    history.replaceState(null, "", location.pathname);
  }
  if (!key.get()) return askForKey();
  try {
    const [mounts, formats] = await Promise.all([get("mounts"), get("formats")]);
    pages = [
      ["Catalog", catalogPage(mounts)],
      ["Shops", shopsPage(mounts)],
      ["Webhooks", webhooksPage(mounts)],
      ["Files", filesPage(mounts, formats)],
      ["Translate", translatePage(formats)],
      ...(mounts.some((mount) => mount.sandbox) ? [["Journal", journalPage(mounts)]] : []),
      ["API", referencePage(mounts)],
    ].map(([title, page]) => ({ title, hash: `#${title.toLowerCase()}`, ...page }));
  } catch (error) {
    key.forget();
    return askForKey(error);
  }
  showPage();
}

const currentPage = () => pages.find((page) => page.hash === location.hash) ?? pages[0];

async function keepPolling() {
  try {
    if (!document.hidden) await currentPage()?.poll?.();
  } finally {
    setTimeout(keepPolling, POLL_MILLISECONDS);
  }
}

function showPage() {
  const current = currentPage();
  if (!nav.children.length) fill(nav, pages.map((page) => h("a", { href: page.hash }, page.title)));
  pages.forEach((page, index) => (nav.children[index].ariaCurrent = page === current ? "page" : null));
  document.title = `${current.title} · variant-gateway`;
  fill(main, current.element);
  current.refresh?.();
}

function askForKey(error) {
  const input = h("input", { type: "password", required: true, autocomplete: "off" });
  const onsubmit = (event) => {
    event.preventDefault();
    key.set(input.value.trim());
    start();
  };
  pages = [];
  fill(nav);
  fill(
    main,
    h("form.card.gate", { onsubmit },
      heading("Open the console", "It needs the admin key, which the serve command prints when it starts."),
      field("Admin key", input),
      error && alert(error),
      h("button.primary", {}, "Open")),
  );
  input.focus();
}

addEventListener("hashchange", () => (pages.length && !location.hash.includes("key=") ? showPage() : start()));
start().then(keepPolling);
