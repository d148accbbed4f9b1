// Serves `dist/` to this computer alone, for trying and testing.

import { context } from "esbuild";

/** Port 0 means any that is free. */
export async function serve(port: number): Promise<{ url: string; close: () => Promise<void> }> {
  const server = await context({});
  const serving = await server.serve({ servedir: "dist", host: "127.0.0.1", port });
  return { url: `http://127.0.0.1:${serving.port}/`, close: () => server.dispose() };
}
