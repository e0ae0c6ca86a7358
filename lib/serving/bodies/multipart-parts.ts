// Takes over how formidable reads each part of a multipart body: whether it is a file or a field, and its charset.
import { EventEmitter } from 'node:events';
import { isApiError, createInternalError } from '../../errors/api-error.js';
import { quote } from '../../negotiation/claim.js';
import { parseMediaRanges } from '../../negotiation/media-ranges.js';
import { toArray } from '../../json/values.js';
import { unsupportedMediaType } from './body-types.js';
import type { FindPartKind, PartKind } from '../../payloads/requests/readers/part-kinds.js';

/** One part of a multipart body. It emits `data` and `end`. */
interface MultipartPart extends EventEmitter {
  name: string | null;
  originalFilename: string | null;
  mimetype: string | null;
  readonly transferEncoding: string;
  readonly headers: Readonly<Record<string, string | undefined>>;
}

/** Formidable's parser for one request. */
interface FormidableForm extends EventEmitter {
  readonly options: { readonly encoding: BufferEncoding; readonly enabledPlugins: readonly Plugin[] };
  readonly error: unknown;
  onPart(part: MultipartPart): Promise<void>;
  /** Stores a part as a file if it has a `mimetype`, and otherwise reads it as a field. */
  _handlePart(part: EventEmitter): Promise<void>;
  _error(error: unknown): void;
  readonly _parser: { pause(): void; resume(): void };
}

type Plugin = (this: FormidableForm, form: FormidableForm, options: FormidableForm['options']) => unknown;

/** The app's options for formidable that affect how parts are read. */
export interface PartOptions {
  readonly enabledPlugins?: Plugin | readonly Plugin[];
  readonly onPart?: (part: MultipartPart, handlePart: (part: MultipartPart) => Promise<void>) => void;
}

const TEXT_TYPE = /^text\/|[/+](?:json|xml)$|^application\/x-www-form-urlencoded$/;
const PARAMETER = /;\s*([\w*-]+)\s*=\s*(?:"([^"]*)"|([^;]*))/g;

/**
 * The options that make formidable tell files from fields by their filenames, where it would go by `Content-Type`.
 * This needs a plugin, since `koa-body`'s `onPart` cannot make the parser wait while a file is opened.
 */
export function buildPartOptions(
  { enabledPlugins, onPart }: PartOptions,
  findKind: FindPartKind,
): PartOptions {
  const takeOverParts: Plugin = (form) => {
    form.onPart = (part) => receivePart(form, part, onPart, findKind).catch((error) => failForm(form, error));
  };
  return {
    onPart: undefined,
    enabledPlugins: [...toArray(enabledPlugins ?? runDefaultPlugins), takeOverParts],
  };
}

/** Naming any plugin turns the default ones off. They come from a new form, since formidable is `koa-body`'s dependency. */
async function runDefaultPlugins(form: FormidableForm): Promise<void> {
  const Formidable = form.constructor as new () => FormidableForm;
  const { enabledPlugins } = new Formidable().options;
  await Promise.all(enabledPlugins.map((plugin) => plugin.call(form, form, form.options)));
}

/** Formidable catches nothing that a part's handlers throw, so an error left to it would end the process. */
function failForm(form: FormidableForm, error: unknown): void {
  form._error(isApiError(error) ? error : createInternalError(error));
}

async function receivePart(
  form: FormidableForm,
  part: MultipartPart,
  onPart: PartOptions['onPart'],
  findKind: FindPartKind,
): Promise<void> {
  // After an error formidable still finishes the chunk, and would store files that nobody deletes.
  if (form.error) return;
  part.originalFilename = parseFilename(part);
  const sentWithType = Boolean(part.mimetype);
  const handlePart = async (appPart: MultipartPart): Promise<void> => {
    // Adding or removing the type is how an app's onPart tells formidable what a part is.
    const appDecided = Boolean(appPart.mimetype) !== sentWithType;
    if (appDecided) return appPart.mimetype ? readFile(form, appPart) : readField(form, appPart);
    const expected = appPart.name === null ? 'file' : findKind(appPart.name);
    if (isFile(appPart, expected)) return readFile(form, appPart);
    return readField(form, appPart, { mayBeBlank: appPart.originalFilename === '' && expected !== 'field' });
  };
  if (!onPart) return handlePart(part);

  let handling: Promise<void> | undefined;
  onPart(part, (appPart) => {
    handling = handlePart(appPart).catch((error) => failForm(form, error));
    return handling;
  });
  await handling;
}

/** The filename decides (RFC 7578, section 4.2), except for clients that are known to leave it out or to make one up. */
function isFile({ originalFilename, mimetype }: MultipartPart, expected: PartKind | undefined): boolean {
  // Python's requests gives a plain value in `files` a filename and no type.
  if (!mimetype) return Boolean(originalFilename) && expected !== 'field';
  if (originalFilename !== null) return true;
  // The form-data package sends a Buffer with no filename, and reading that as text would corrupt it.
  return expected ? expected === 'file' : !TEXT_TYPE.test(parseMediaRanges(mimetype)[0]?.type ?? '');
}

/** Formidable knows no `filename*`, and misreads a filename that is followed by a semicolon with no space. */
function parseFilename({ headers, originalFilename }: MultipartPart): string | null {
  const parameters = new Map<string, string>();
  for (const [, name = '', quoted, bare = ''] of (headers['content-disposition'] ?? '').matchAll(PARAMETER))
    parameters.set(name.toLowerCase(), quoted ?? bare.trim());
  const extended = decodeExtendedValue(parameters.get('filename*'));
  const isMisread = originalFilename === null || originalFilename.includes('";');
  if (!extended && !isMisread) return originalFilename;
  const filename = extended || (parameters.get('filename') ?? extended);
  return filename?.split(/[\\/]/).at(-1) ?? null;
}

/** Decodes `UTF-8''na%C3%AFve.txt` (RFC 8187). A value that is malformed stays as it was sent. */
function decodeExtendedValue(value: string | undefined): string | undefined {
  const [, charset, escaped] = /^([\w-]+)'[\w-]*'(.*)$/.exec(value ?? '') ?? [];
  if (escaped === undefined) return value;
  const latin1 = Buffer.from(escaped)
    .toString('latin1')
    .replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
  return decodeText(Buffer.from(latin1, 'latin1'), charset!) ?? escaped;
}

/** Stores a file. A part with no filename and no content is a blank file input, so it is stored only once a byte arrives. */
async function readFile(form: FormidableForm, part: MultipartPart): Promise<void> {
  // The default type of a part (RFC 7578, section 4.4).
  part.mimetype ||= 'text/plain';
  if (part.originalFilename) return form._handlePart(part);

  let ended = false;
  part.once('end', () => {
    ended = true;
  });
  const store = async (firstChunk: Buffer): Promise<void> => {
    form._parser.pause();
    await form._handlePart(part);
    part.emit('data', firstChunk);
    // A base64 part emits its last bytes and its end together.
    if (ended) part.emit('end');
    form._parser.resume();
  };
  const awaitContent = (chunk: Buffer): void => {
    if (chunk.length === 0 || form.error) return;
    part.off('data', awaitContent);
    store(Buffer.from(chunk)).catch((error) => failForm(form, error));
  };
  part.on('data', awaitContent);
}

async function readField(
  form: FormidableForm,
  part: MultipartPart,
  { mayBeBlank = false } = {},
): Promise<void> {
  // Formidable would garble the text, so we decode it. It gets a stand-in part that never ends, only to enforce `maxFieldsSize`.
  const measured = Object.assign(new EventEmitter(), { transferEncoding: 'latin1' });
  const chunks: Buffer[] = [];
  part.on('data', (chunk: Buffer) => {
    if (form.error) return;
    measured.emit('data', chunk);
    // The parser reuses some of its buffers.
    chunks.push(Buffer.from(chunk));
  });
  part.on('end', () => {
    const bytes = Buffer.concat(chunks);
    if (mayBeBlank && bytes.length === 0) return;
    try {
      form.emit('field', part.name, decodeField(part, bytes, form.options.encoding));
    } catch (error) {
      failForm(form, error);
    }
  });
  await form._handlePart(measured);
}

function decodeField(
  { name, mimetype, transferEncoding }: MultipartPart,
  bytes: Buffer,
  encoding: BufferEncoding,
): string {
  // With no type, nothing says that the bytes are text.
  if (!mimetype && transferEncoding === 'base64') return bytes.toString('base64');
  const charset = parseMediaRanges(mimetype ?? '')[0]?.charset;
  if (!charset && encoding !== 'utf-8') return bytes.toString(encoding);
  const text = decodeText(bytes, charset ?? 'utf-8');
  if (text !== undefined) return text;
  throw unsupportedMediaType(
    `The part ${quote(name ?? '')} cannot be read as ${quote(charset ?? 'utf-8')} text. Send UTF-8, declare its charset in its Content-Type, or give it a filename if it is a file.`,
  );
}

/** Returns undefined if the charset is unknown, or the bytes are not valid in it. */
function decodeText(bytes: Buffer, charset: string): string | undefined {
  // To TextDecoder "utf-16" is little-endian whatever the byte-order mark says, and Java writes big-endian.
  const isBigEndian = charset === 'utf-16' && bytes[0] === 0xfe && bytes[1] === 0xff;
  try {
    const decoder = new TextDecoder(isBigEndian ? 'utf-16be' : charset, { fatal: true });
    // Unless it streams, Node 20 decodes windows-1252 as ISO-8859-1.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}
