// The switch that hides all code, polls and checks that answer, and what a phone needs.
(() => {
  const KEY = "laserlife-code";
  const root = document.documentElement;
  // A browser may refuse storage; the switch then lasts for one page.
  try { root.dataset.code = localStorage.getItem(KEY) ?? "shown"; } catch {}

  function addCodeSwitch() {
    if (!document.querySelector("div.cell_input")) return;
    const button = document.createElement("button");
    button.className = "code-switch";
    button.textContent = "Code";
    button.title = "Show or hide all code";
    button.role = "switch";
    const show = () => button.setAttribute("aria-checked", root.dataset.code !== "hidden");
    button.onclick = () => {
      root.dataset.code = root.dataset.code === "hidden" ? "shown" : "hidden";
      show();
      try { localStorage.setItem(KEY, root.dataset.code); } catch {}
    };
    show();
    document.querySelector(".article-header-buttons").prepend(button);
  }

  function enablePoll(poll) {
    const answer = poll.querySelector("details");
    const letter = element => element.textContent.trim()[0];
    const right = letter(answer.querySelector("summary + *"));
    const verdict = document.createElement("p");
    verdict.role = "status";
    answer.before(verdict);
    for (const option of poll.querySelectorAll(":scope > ul > li")) {
      const button = document.createElement("button");
      button.append(...(option.querySelector("p") ?? option).childNodes);
      option.replaceChildren(button);
      button.onclick = () => {
        const correct = letter(button) === right;
        option.className = correct ? "right" : "wrong";
        verdict.textContent = correct ? "That is right." : `Not ${letter(button)}. Try another.`;
        answer.open ||= correct;
      };
    }
  }

  function enableCheck(form) {
    const ranges = JSON.parse(atob(form.dataset.ranges)); // the first holds the right answers
    const input = form.querySelector("input");
    const say = (text, verdict) => {
      form.querySelector("[role=status]").textContent = text;
      form.dataset.verdict = verdict;
    };
    input.oninput = () => say("", "");
    form.onsubmit = event => {
      event.preventDefault();
      let typed = input.value.trim().replaceAll("−", "-").replace(/\s*%$/, "");
      if (/^-?[1-9]\d{0,2}([,\s]\d{3})+(\.\d*)?$/.test(typed)) typed = typed.replace(/[,\s]/g, "");
      const [, above, below] = typed.match(/^([\d.]+)\s*\/\s*([\d.]+)$/) ?? [typed, typed, 1];
      const number = typed ? above / below : NaN;
      if (!Number.isFinite(number))
        return say("Type one number with no unit, such as 0.25, 1/4, 12000 or 1.2e4.", "");
      const found = ranges.find(([low, high]) => low <= number && number <= high);
      say(found?.[2] ?? "Not yet.", found === ranges[0] ? "right" : "wrong");
      form.querySelector("details").open ||= !found;
    };
    form.hidden = false;
  }

  addEventListener("DOMContentLoaded", () => {
    addCodeSwitch();
    // For the style sheet, which moves an equation's number beneath it on a phone.
    for (const math of document.querySelectorAll("div.math[id^=equation-]"))
      math.dataset.numbers = [math, ...math.querySelectorAll("[id^=equation-]")]
        .map(({ id }) => `(${id.split("-").slice(1).join(".")})`).join(" ");
    // The theme leaves a phone's drawer open when a link in it stays on the page.
    for (const drawer of document.querySelectorAll("dialog[id$=sidebar-modal]"))
      drawer.addEventListener("click", ({ target }) => target.closest("a") && drawer.close());
    // It also opens the list of chapters at its top, where the present one may be out of sight.
    const chapters = document.getElementById("pst-primary-sidebar-modal");
    new MutationObserver(() => chapters.querySelector("a.current")?.scrollIntoView({ block: "center" }))
      .observe(chapters, { attributeFilter: ["open"] });
    document.querySelectorAll(".poll").forEach(enablePoll);
    document.querySelectorAll("form.check").forEach(enableCheck);
  });
})();
