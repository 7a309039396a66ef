// Serves the page to try it. The argument is the port.

import { serve } from "./server.ts";

console.log((await serve(Number(process.argv[2] ?? 8000))).url);
