import { type Canvas, createCanvas, type Image, loadImage } from '@napi-rs/canvas';
import { UnreadableFileError } from '../reading.js';

const MAX_MEGAPIXELS = 64;
const PREVIEW_SIDE = 1568;

function requireSize(pixels: number): void {
  if (pixels > MAX_MEGAPIXELS * 1e6)
    throw new UnreadableFileError(
      'too_large',
      `The picture has over ${MAX_MEGAPIXELS} megapixels. Make it smaller.`,
    );
}

/** Steps over the segments before the pixels, since a thumbnail among them has an end of its own. */
function hasJpegEnd(bytes: Buffer): boolean {
  let at = 2;
  while (at + 4 <= bytes.length && bytes[at] === 0xff && bytes[at + 1] !== 0xda)
    at += bytes[at + 1] === 0xff ? 1 : 2 + bytes.readUInt16BE(at + 2);
  return bytes.includes('\xff\xd9', at, 'latin1');
}

/** Decodes PNG, JPEG or WebP, upright as its camera saw it. */
export async function loadPicture(bytes: Buffer): Promise<Image> {
  const isPng = bytes.toString('latin1', 1, 4) === 'PNG';
  // The decoder would give the part that is there, and say nothing.
  if (isPng ? !bytes.includes('IEND') : bytes[0] === 0xff && !hasJpegEnd(bytes))
    throw new Error('it is cut short');
  if (isPng) requireSize(bytes.readUInt32BE(16) * bytes.readUInt32BE(20));
  const picture = await loadImage(bytes);
  requireSize(picture.width * picture.height);
  return picture;
}

/** A picture on white, scaled to about that many pixels, and turned by quarters. */
export function redraw(picture: Canvas | Image, pixels: number, quarters = 0): Canvas {
  const scale = Math.sqrt(pixels / (picture.width * picture.height));
  const [width, height] = [picture.width, picture.height].map((side) =>
    Math.max(1, Math.round(side * scale)),
  ) as [number, number];
  const canvas = quarters % 2 ? createCanvas(height, width) : createCanvas(width, height);
  const context = canvas.getContext('2d');
  context.fillStyle = 'white';
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.imageSmoothingQuality = 'high';
  context.translate(canvas.width / 2, canvas.height / 2);
  context.rotate((quarters * Math.PI) / 2);
  context.drawImage(picture, -width / 2, -height / 2, width, height);
  return canvas;
}

/** A JPEG as a data URL, no larger than models work with. It has none of the file's metadata. */
export async function previewOf(bytes: Buffer): Promise<string> {
  const picture = await loadPicture(bytes);
  const scale = Math.min(1, PREVIEW_SIDE / Math.max(picture.width, picture.height));
  return redraw(picture, picture.width * picture.height * scale ** 2).toDataURL('image/jpeg', 0.85);
}
