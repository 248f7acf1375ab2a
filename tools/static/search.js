// The search page. It ranks the PASSAGES that tools/search.py writes, so that the place which
// explains a term comes before those that only use it. Stemmer and stopwords are Sphinx's.
(() => {
  const MOST_SHOWN = 30, CONTEXT = 220;
  // What it is worth to be named by the query: a glossary entry, a heading, a bold term or a function.
  const NAMED = { term: 130, section: 85, text: 95, code: 30 };
  const GREEK = { β: "beta", η: "eta", λ: "lambda", σ: "sigma", χ: "chi", γ: "gamma" };
  const SKIPPED = new Set([...stopwords, ..."what how why when which do does i my can vs versus".split(" ")]);
  const WORD = /[\p{L}\p{N}]+/gu;
  const stemmer = new Stemmer(), stems = new Map();

  // Case, accents, subscripts, doubled letters and -ize or -ise make no difference.
  const spelt = word => word.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase()
    .replace(/[βηλσχγ]/g, letter => GREEK[letter]).replace(/([a-z])\1/g, "$1").replaceAll("iz", "is");
  function stem(word) {
    if (!stems.has(word)) stems.set(word, stemmer.stemWord(spelt(word)));
    return stems.get(word);
  }
  function words(text) {
    const all = text.replace(/['’]s\b/g, "").match(WORD) ?? [];
    const kept = all.filter(word => !SKIPPED.has(word.toLowerCase()));
    return kept.length ? kept : all;
  }
  // Nor do spaces and hyphens within a name: "wearout", "log-normal", "Kaplan Meier".
  const joined = text => stem(words(text.replace(/(?<=\p{L})[-–_](?=\p{L})/gu, "")).join(""));
  const compounds = text => (text.match(/\p{L}+(?:[-–_]\p{L}+)+/gu) ?? []).map(joined);
  const stemsOf = text => [...words(text).map(stem), ...compounds(text)];

  const passages = Object.entries(PASSAGES).flatMap(([page, all]) => {
    let start; // the passage that gave the last heading
    return all.map(passage => {
      if (passage.heading) start = passage;
      return {
        ...passage, page, title: all[0].heading, heading: start.heading, section: `${page}#${start.id}`,
        inText: stemsOf(passage.text),
        inHeading: stemsOf(start.heading),
        named: passage.names.map(name => ({ name, key: joined(name), stems: words(name).map(stem) })),
      };
    });
  });
  const holders = new Map(); // how many passages hold each stem
  for (const { inText, inHeading } of passages)
    for (const one of new Set([...inText, ...inHeading])) holders.set(one, (holders.get(one) ?? 0) + 1);
  const rarity = one => Math.log(passages.length / (holders.get(one) ?? 1));
  const sum = numbers => numbers.reduce((total, number) => total + number, 0);

  // A word that the book lacks may be unfinished: take its commonest completion.
  function completed(one) {
    if (holders.has(one) || one.length < 3) return one;
    const longer = [...holders.keys()].filter(known => known.startsWith(one));
    return longer.sort((a, b) => holders.get(b) - holders.get(a))[0] ?? one;
  }

  const shareIn = (some, query) =>
    sum(query.stems.filter(one => some.includes(one)).map(rarity)) / query.weight;

  // From 0 to 1: how nearly the query is this name, the start of it, or some of its words.
  function likeness({ key, stems }, query) {
    if (key === query.key) return 1;
    if (query.key.length > 4 && key.startsWith(query.key))
      return 0.8 * (query.key.length / key.length) ** 0.25;
    const asked = sum(stems.filter(one => query.stems.includes(one)).map(rarity));
    return 0.7 * shareIn(stems, query) ** 2 * Math.sqrt(asked / sum(stems.map(rarity)) || 0);
  }

  function byName({ kind, heading, named }, query) {
    const isCode = /[_.]|^--|[a-z][A-Z]/.test(query.text);
    const points = one => {
      if (kind === "code" && isCode && one.name === query.text) return NAMED.term;
      return NAMED[kind] * likeness(one, query) * (heading.includes(one.name) ? 1 : 0.85);
    };
    return Math.max(0, ...named.map(points));
  }

  function byText({ kind, heading, inText, inHeading }, query) {
    const share = shareIn([...inText, ...inHeading], query);
    if (share < 0.6) return 0;
    const phrase = ` ${inText.join(" ")} `.includes(` ${query.stems.join(" ")} `);
    const count = inText.filter(one => query.stems.includes(one)).length;
    const points = 20 * share ** 2 + 8 * shareIn(inHeading, query) + (phrase ? 12 : 0) + 6 * count / (count + 2);
    return kind === "code" || /Exercises|Further reading/.test(heading) ? 0.7 * points : points;
  }

  // The best passage under each heading, best first. Equals stay in the order of the book.
  function search(query) {
    const byPoints = (a, b) => b.points - a.points;
    const found = passages
      .map(passage => ({ passage, points: byName(passage, query) + byText(passage, query) }))
      .filter(({ points }) => points > 7).sort(byPoints);
    // If a glossary entry leads, the section that it links to is likely to be wanted too.
    for (const one of found)
      if (one.passage.section === found[0].passage.link) one.points += 0.4 * found[0].points;
    const best = new Map();
    for (const { passage } of found.sort(byPoints))
      if (!best.has(passage.section)) best.set(passage.section, passage);
    return [...best.values()];
  }

  function element(tag, ...children) {
    const made = document.createElement(tag);
    made.append(...children);
    return made;
  }

  function context(passage, query) {
    const pieces = passage.text.split(/([\p{L}\p{N}]+)/u);
    const isAsked = piece => query.stems.includes(stem(piece));
    let text = passage.text;
    const first = pieces.slice(0, Math.max(0, pieces.findIndex(isAsked))).join("").length;
    if (passage.kind !== "term" && first > CONTEXT / 2)
      text = `… ${text.slice(text.indexOf(" ", first - CONTEXT / 3) + 1)}`;
    if (passage.kind !== "term" && text.length > CONTEXT)
      text = `${text.slice(0, text.lastIndexOf(" ", CONTEXT))} …`;
    return text.split(/([\p{L}\p{N}]+)/u).map(piece => isAsked(piece) ? element("mark", piece) : piece);
  }

  function result(passage, query) {
    const link = element("a", passage.heading);
    link.href = `${passage.page}#${passage.id}`;
    const page = element("small", passage.title === passage.heading ? "" : passage.title);
    return element("li", link, " ", page, element("p", ...context(passage, query)));
  }

  function show(typed) {
    const text = typed.trim().replace(/^ll\.|\(\)$/g, "");
    const asked = words(text).map(stem).map(completed);
    const query = { text, key: joined(text), stems: asked, weight: sum(asked.map(rarity)) };
    const found = asked.length ? search(query) : [];
    const count = found.length > MOST_SHOWN ? `The best ${MOST_SHOWN} of ${found.length}` : found.length;
    const status = element("p", found.length
      ? `${count} ${found.length > 1 ? "results" : "result"} for “${text}”.`
      : `Nothing was found for “${text}”. Try fewer words, or another spelling.`);
    status.role = "status";
    const list = element("ol", ...found.slice(0, MOST_SHOWN).map(passage => result(passage, query)));
    document.getElementById("search-results").replaceChildren(...(text ? [status, list] : []));
  }

  const input = document.querySelector(".bd-search-container input");
  input.oninput = () => {
    history.replaceState(null, "", `?${new URLSearchParams({ q: input.value })}`);
    show(input.value);
  };
  show(input.value = new URLSearchParams(location.search).get("q") ?? "");
})();
