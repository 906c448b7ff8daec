import 'reflect-metadata';
import { parentPort, workerData } from 'node:worker_threads';
import { ApiError } from '#platform/http';
import { ImportedHttpToolsView } from '../http-tool.dto.js';
import { type ConversionRequest, convertDescription } from './convert-description.js';
import { DescriptionError } from './description.js';

/** What this thread answers. */
export type ConversionResult =
  | { readonly view: ImportedHttpToolsView }
  | { readonly refusal: { readonly message: string; readonly param?: string } };

function convert(request: ConversionRequest): ConversionResult {
  try {
    return { view: convertDescription(request) };
  } catch (error) {
    if (error instanceof ApiError)
      return { refusal: { message: error.message, param: error.extras.param } };
    if (error instanceof DescriptionError)
      return { refusal: { message: `openapi ${error.message}.`, param: 'openapi' } };
    if (error instanceof RangeError)
      return { refusal: { message: 'openapi nests too deeply.', param: 'openapi' } };
    throw error;
  }
}

parentPort?.postMessage(convert(workerData as ConversionRequest));
