// What every page needs. The server sends these and all that they import as one file.
export * from "./bar.js";
export * from "./manager.js";
export * from "./configure.js";
