// Dash fetches MathJax on first use, and then typesets a formula even if its page has been left in the meantime, which
// MathJax logs as errors. So its `typeset` is made to pass over such formulas.
(() => {
  const watch = (owner, name, adapt) => {
    let value;
    Object.defineProperty(owner, name, { configurable: true, get: () => value, set: (given) => (value = adapt(given)) });
    return owner;
  };
  const onlyInPage = (typeset) => (elements) => typeset(elements?.filter((element) => element?.isConnected));
  watch(window, "MathJax", (mathJax) => ("typeset" in mathJax ? mathJax : watch(mathJax, "typeset", onlyInPage)));
})();
