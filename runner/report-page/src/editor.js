// The editor that shows this page, if one does.

export const editor = typeof acquireVsCodeApi === "function" ? acquireVsCodeApi() : null;

/** Has the editor debug a stream's model from one of its bytes. @param {Stream} stream @param {number} offset */
export function debugFrom(stream, offset) {
  editor?.postMessage({ type: "debug", path: stream.models[0].path, stream: stream.number, offset });
}
