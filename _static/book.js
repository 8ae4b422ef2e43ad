// The book's own additions to the theme's scripts.

// A link to a folded listing, or to something within a fold, opens it.
for (const event of ["DOMContentLoaded", "hashchange"]) addEventListener(event, () => {
  const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
  const fold = target?.matches(".omp-source") ? target.querySelector("details") : target?.closest("details");
  if (fold && !fold.open) { fold.open = true; target.scrollIntoView(); }
});

// On a phone, a drawer closes when a link in it is followed.
addEventListener("click", (event) => event.target.closest("a[href]")?.closest("dialog")?.close());

// Paper is light, whatever the screen is.
addEventListener("beforeprint", () => {
  const { dataset } = document.documentElement;
  const theme = dataset.theme;
  dataset.theme = "light";
  addEventListener("afterprint", () => (dataset.theme = theme), { once: true });
});

// Sphinx's search drops numbers, so what a query names in OMP_NAMES goes first. Only the search page has that list.
document.addEventListener("DOMContentLoaded", () => {
  if (typeof OMP_NAMES === "undefined") return;
  const { items, documents } = OMP_NAMES;
  // Only a dot before a digit counts, for it tells equation OMP.18 from the procedure OMP-18.
  const exactly = (text) => text.toLowerCase().replace(/\.(?!\d)|[^\p{L}\d.]/gu, "");
  const loosely = (text) => exactly(text).replaceAll(".", "").replace(/(\d)[a-z]$/, "$1");
  const escaped = (text) => Object.assign(document.createElement("span"), { textContent: text }).innerHTML;
  const titled = (key, title) => (key in documents && !title.includes(documents[key][0]) ? `${documents[key][0]}: ${title}` : title);

  function named(query, plain) {
    const forms = (name, source) => [source + " " + name, ...[" ", " of ", " in "].map((word) => name + word + source)];
    return items.filter((item) =>
      item.names.filter(Boolean)
        .flatMap((name) => [name, ...(documents[item.document] ?? []).flatMap((source) => forms(name, source))])
        .some((form) => plain(form) === plain(query)));
  }

  const search = Search._performSearch;
  Search._performSearch = (query, ...terms) => {
    const exact = named(query, exactly);
    const first = (exact.length ? exact : named(query, loosely)).map(({ document, names, title, place }) =>
      [place[0], escaped(titled(document, names[0])), `#${place[1]}`, escaped(title), 1000]);
    const rest = search(query, ...terms)
      .filter(([page, , anchor]) => !first.some((result) => result[0] === page && result[2] === anchor))
      .map(([page, title, ...more]) => [page, titled(page.split("/")[1], title), ...more]);
    return [...rest, ...first.reverse()]; // Sphinx shows the last first
  };
});
