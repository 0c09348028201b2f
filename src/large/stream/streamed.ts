// The passes of any source that can hand over its rows.

import { RESPONSE_ROLES, type Role } from "../../data/roles.js";
import { quote } from "../../errors.js";
import { Workspace } from "../../kernels/workspace.js";
import { type Frame, type Source, type SurveyRequest, sourceChanged, type Watch } from "../source.js";
import { Batch } from "./batch.js";
import { type Chunk, readPass } from "./chunks.js";
import { measurer, type Summer, scanner } from "./sums.js";
import { Tally } from "./tally.js";

/** Is called once a fit. What it returns is called once a pass. */
export type Reader = (request: SurveyRequest) => (signal: AbortSignal | undefined) => AsyncIterator<Chunk>;

function columnsOf(frame: Frame): string[] {
  const features = frame.axes.map(({ feature }) => frame.seasons.get(feature)?.source ?? feature);
  return [
    ...new Set([...features, ...RESPONSE_ROLES.map((role) => (frame as Partial<Record<Role, string>>)[role])]),
  ].filter((name) => name !== undefined);
}

/** `columns` are those that the reader gives. */
export function streamed(columns: "all" | "selected", reader: Reader): Source {
  return {
    async survey(request, watch) {
      const open = reader(request);
      const tally = new Tally(columns === "all" ? request : { ...request, select: (names) => names });
      await readPass(open(watch.signal), request, watch, (rows) => tally.add(rows));
      const found = tally.result();
      let checksum: number | undefined;

      async function pass<T>(
        frame: Frame,
        watch: Watch,
        start: (ws: Workspace, batch: Batch) => Summer<T>,
      ): Promise<T> {
        const ws = await Workspace.open(request.backend);
        try {
          const batch = new Batch(ws, frame);
          const summer = start(ws, batch);
          // The first pass cannot hash whole rows, since it does not know which columns the fit will use.
          const recount = checksum === undefined ? tally.recount(columnsOf(frame)) : undefined;
          await readPass(open(watch.signal), frame, watch, async (rows, pace) => {
            await batch.add(rows, pace, summer.add);
            recount?.add(rows);
          });
          if (batch.count > 0) summer.add();
          checksum ??= batch.checksum;
          if (batch.rows === found.rows) {
            const changed = recount?.changed();
            if (changed !== undefined) throw sourceChanged(`some values of column ${quote(changed)} differ`);
            if (batch.checksum !== checksum) throw sourceChanged("some of its values differ");
          }
          return summer.result();
        } finally {
          ws.close();
        }
      }

      return {
        ...found,
        measure: (frame, intercepts, watch) =>
          pass(frame, watch, (ws, batch) => measurer(ws, batch, frame, intercepts)),
        scan: (frame, wanted, watch) => pass(frame, watch, (ws, batch) => scanner(ws, batch, frame, wanted)),
      };
    },
  };
}
