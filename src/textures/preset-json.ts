import type { JsonDocument, JsonObject } from '../formats/json.js';
import { InputError, type Problem } from '../formats/problem.js';
import { type Schema, findViolations, locateViolation, matchKeyCase } from '../formats/schema.js';

/** A preset's or an overrides file's value. A wrong value throws; an unknown key is a warning. */
export async function checkDocument(
  document: JsonDocument,
  schema: Schema,
): Promise<{ value: JsonObject; warnings: Problem[] }> {
  const value = matchKeyCase(document.value, schema) as JsonObject;
  const problems = (await findViolations(schema, value)).map((violation) => locateViolation(document, violation));
  const error = problems.find((problem) => problem.severity === 'error');
  if (error) throw new InputError(error.message, error);
  return { value, warnings: [...document.warnings, ...problems] };
}
