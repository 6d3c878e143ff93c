// Buttons that ask before they act, and buttons that copy.
document.addEventListener(
  "click",
  (event) => {
    const button = event.target.closest?.("button");
    if (button?.dataset.asks && !confirm(button.dataset.asks)) event.stopPropagation();
    if (button?.parentElement.classList.contains("copyable")) {
      // navigator.clipboard exists only over HTTPS, and many installations are on a plain local network.
      getSelection().selectAllChildren(button.previousElementSibling);
      if (document.execCommand("copy")) button.dataset.copied = "";
    }
  },
  true,
);
