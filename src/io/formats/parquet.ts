import { type FileMetaData, parquetMetadata, parquetRead, parquetSchema } from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { tidy } from "../cells/words.js";
import { MAX_PARQUET, tooLarge } from "../limits.js";
import { BATCH_ROWS, type Batch, lineRange } from "./batch.js";
import { fileError, gather, joinBytes } from "./bytes.js";

const DAMAGED = "The Parquet file is damaged or of a kind that cannot be read";

async function readColumn(
  file: ArrayBuffer,
  metadata: FileMetaData,
  name: string,
  rowStart: number,
  rowEnd: number,
): Promise<unknown[]> {
  const cells = new Array<unknown>(rowEnd - rowStart);
  try {
    await parquetRead({
      ...{ file, metadata, compressors, rowStart, rowEnd },
      columns: [name],
      onChunk({ columnData, rowStart: from }) {
        for (let i = 0; i < columnData.length; i++) cells[from - rowStart + i] = columnData[i];
      },
    });
  } catch (cause) {
    throw fileError(DAMAGED, cause);
  }
  return cells;
}

/** Unpacks one row group at a time, and of it only the columns that are asked for. */
export async function* readParquet(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Batch> {
  const file = joinBytes(await gather(chunks, "The Parquet file", MAX_PARQUET)).buffer;
  try {
    const metadata = parquetMetadata(file);
    const keys = parquetSchema(metadata).children.map(({ element }) => element.name);
    const shape = { names: keys.map(tidy), unit: "row", hasNull: true } as const;
    yield { ...shape, lines: [], column: () => [] };
    let groupStart = 0;
    for (const group of metadata.row_groups) {
      const [start, rows] = [groupStart, Number(group.num_rows)];
      // A run of one value takes a few bytes in the file, and eight for each row here.
      if (Math.max(Number(group.total_byte_size), rows * keys.length * 8) > MAX_PARQUET) {
        throw tooLarge(
          "A row group of the Parquet file",
          MAX_PARQUET,
          "unpacked bytes",
          "Save it with smaller groups.",
        );
      }
      const columns: unknown[][] = [];
      for (let at = 0; at < rows; at += BATCH_ROWS) {
        const column = async (j: number): Promise<unknown[]> => {
          columns[j] ??= await readColumn(file, metadata, keys[j], start, start + rows);
          return columns[j].slice(at, at + BATCH_ROWS);
        };
        yield { ...shape, lines: lineRange(start + at + 1, Math.min(BATCH_ROWS, rows - at)), column };
      }
      groupStart += rows;
    }
  } catch (cause) {
    throw fileError(DAMAGED, cause);
  }
}
