"use strict";

// Scalar 1.82.1. Its fonts, telemetry and assistants are off because they call its own servers.
Scalar.createApiReference("#reference", {
  url: document.getElementById("reference").dataset.schema,
  withDefaultFonts: false,
  telemetry: false,
  agent: { disabled: true },
  mcp: { disabled: true },
  showDeveloperTools: "never",
  hideClientButton: true,
  customCss: `
    :root { --scalar-font: system-ui, sans-serif; --scalar-font-code: ui-monospace, Consolas, monospace; }
    .light-mode {
      --scalar-background-1: #fffefb; --scalar-background-2: #faf7f1; --scalar-background-3: #f1ece1;
      --scalar-color-1: #1c2421; --scalar-color-2: #59625c; --scalar-color-3: #59625c;
      --scalar-color-accent: #17594a; --scalar-border-color: #e2dccd;
      --scalar-color-green: #1d6339; --scalar-color-blue: #22527f; --scalar-color-red: #a3281d;
      --scalar-color-orange: #8f4210; --scalar-color-yellow: #794c00; --scalar-color-purple: #593593;
    }
    .dark-mode {
      --scalar-background-1: #121715; --scalar-background-2: #1a201d; --scalar-background-3: #232b27;
      --scalar-color-1: #ece9df; --scalar-color-2: #a5aea6; --scalar-color-3: #a5aea6;
      --scalar-color-accent: #88d0b5; --scalar-border-color: #2f3934;
    }`,
});
