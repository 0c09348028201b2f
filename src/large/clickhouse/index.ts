// A ClickHouse table as a source. The passes run as SQL where the rows are, and only the sample and the sums come back.
import { DpamError } from "../../errors.js";
import { DIALECTS, nameParts, real, type TableName } from "../../sql/dialects.js";
import { exp, sum } from "../../sql/expressions.js";
import type { Source, Survey } from "../source.js";
import { Row } from "./row.js";
import { type ClickHouseLike, connect } from "./server.js";
import { type Summand, sumCells, toNodes } from "./sums.js";
import { type Seen, takeSurvey, type View, viewOf } from "./survey.js";

export type { ClickHouseLike };

const weighted = ({ weight }: Row, value: string): string => `${weight}*(${value})`;
const onNodes = (row: Row, values: string[]): Summand[] =>
  values.map((value) => ({ value: weighted(row, value), degree: 1 }));

function laterPasses(view: View, seen: Seen): Pick<Survey, "measure" | "scan"> {
  const { rows } = seen;
  return {
    async measure(frame, intercepts, { signal }) {
      const row = new Row(view, seen, frame);
      const flat = row.lossAt(intercepts.map((intercept) => ({ intercept, tables: [] })));
      const summands: Summand[] = [{ value: row.weight, degree: 2 }, ...onNodes(row, row.y)];
      const scalars = [flat.loss, flat.constant ?? "0", row.offset, `${row.y[0]}*${row.offset}`];
      const found = await sumCells(
        view,
        seen,
        row,
        summands,
        scalars.map((value) => weighted(row, value)),
        signal,
      );
      const [[weights, ...targets], [loss, constant, offset, targetOffset]] = [found.sums, found.scalars];
      return {
        ...{ rows, loss, constant, offset, targetOffset },
        weight: weights.total,
        moments: weights.cells,
        targets: targets.map((sums) => toNodes(row, sums)),
      };
    },

    async scan(frame, { links, scales, curvatures, balance }, { signal }) {
      const row = new Row(view, seen, frame);
      const own = row.lossAt(links);
      const residuals = own.residuals.map((residual) => row.program.define("r", residual));
      const duals = scales.map((scale) => {
        const theta = residuals.map((residual) => row.program.define("d", `${real(scale)}*${residual}`));
        return `${own.dual(theta)}-(${sum(theta)})*${row.offset}`;
      });
      const summands = onNodes(row, [...residuals, ...(curvatures ? own.curvatures : [])]);
      const scalars = [own.loss, ...duals].map((value) => weighted(row, value));
      const totals = balance
        ? [row.y[0], exp(DIALECTS.clickhouse, own.eta[0])].map((x) => `${row.caseWeight}*${x}`)
        : [];
      const found = await sumCells(view, seen, row, summands, [...scalars, ...totals], signal);
      const [actual, predicted] = found.scalars.splice(scalars.length);
      const sums = found.sums.map((cells) => toNodes(row, cells));
      return {
        rows,
        loss: Number.isNaN(found.scalars[0]) ? Number.POSITIVE_INFINITY : found.scalars[0],
        duals: found.scalars.slice(1).map((dual) => (Number.isNaN(dual) ? Number.NEGATIVE_INFINITY : dual)),
        residuals: sums.slice(0, links.length),
        curvatures: sums.slice(links.length),
        ...(balance && { balance: { actual, predicted } }),
      };
    },
  };
}

/** A table or view, which may be Distributed. A dot sets off its database. Nothing is written to the server. */
export function fromClickHouse(client: ClickHouseLike, table: TableName): Source {
  const parts = nameParts(table);
  // Neither is quoted in the message: an address or a table function may hold a password.
  if (
    typeof client?.query !== "function" ||
    !parts ||
    parts.length > 2 ||
    /\(|:\/\//.test(typeof table === "string" ? table : "")
  ) {
    throw new DpamError(
      "BAD_OPTION",
      "fromClickHouse takes a client of @clickhouse/client, and the name of a table or view.",
    );
  }
  const name = parts.map(DIALECTS.clickhouse.name).join(".");
  return {
    async survey(request, { signal }) {
      const view = await viewOf(await connect(client, signal), name, request, signal);
      const found = await takeSurvey(view, request, signal);
      return { ...found, ...laterPasses(view, found) };
    },
  };
}
