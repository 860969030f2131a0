// `cargo xtask test vscode` sets the variables that this file and test/fixtures.mjs read.

import { defineConfig } from "@playwright/test";

// The waits are long for the sake of loaded machines. Each ends as soon as its condition holds.
const PATIENCE = 90_000;

export default defineConfig({
  testDir: "test",
  outputDir: `${process.env.SCRATCH}/vscode-failures`,
  projects: [
    { name: "tests", testMatch: "*.test.mjs" },
    { name: "screenshots", testMatch: "screenshots.mjs" },
  ],
  reporter: "list",
  workers: 1,
  // A browser on a loaded machine can lose a click. A test that needs its second try is listed as flaky.
  retries: process.env.CI ? 1 : 0,
  forbidOnly: Boolean(process.env.CI),
  timeout: 5 * PATIENCE,
  expect: { timeout: PATIENCE },
  use: {
    actionTimeout: PATIENCE,
    viewport: { width: 1400, height: 1000 },
    screenshot: "only-on-failure",
    launchOptions: {
      executablePath: process.env.CHROMIUM,
      args: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--disable-gpu", "--disable-quic"],
    },
  },
});
