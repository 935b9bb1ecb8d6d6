// Puts the names of places where they cover nothing. One with no room is left to its tooltip until zoomed in.

const HALF_HEIGHT = 8;
const ruler = document.createElement("canvas").getContext("2d");

/** In pixels, at the size of the map's words. */
export function textWidth(text, weight, fontFamily = getComputedStyle(document.body).fontFamily) {
  ruler.font = `${weight} 11.5px ${fontFamily}`;
  return ruler.measureText(text).width;
}

export const boxAround = ([x, y], halfWidth, halfHeight = halfWidth) => [
  x - halfWidth,
  y - halfHeight,
  x + halfWidth,
  y + halfHeight,
];

const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];

/** Each call of the result finds room for one name, and returns its offset from `spot`, or undefined. */
export function labeller(width, height, obstacles) {
  const taken = [...obstacles];
  const fontFamily = getComputedStyle(document.body).fontFamily;
  const isFree = (box) =>
    box[0] >= 0 && box[1] >= 0 && box[2] <= width && box[3] <= height && !taken.some((other) => overlap(box, other));
  return (text, [x, y], { bold, above }) => {
    const half = textWidth(text, bold ? 700 : 500, fontFamily) / 2 + 3;
    const boxAt = ([dx, dy]) => boxAround([x + dx, y + dy], half, HALF_HEIGHT);
    const offset = offsets(half, above ? -1 : 1).find((candidate) => isFree(boxAt(candidate)));
    if (offset) taken.push(boxAt(offset));
    return offset;
  };
}

/** First close to the place's dot, then clear of a robot that stands on it. */
function offsets(half, down) {
  return [7, 18].flatMap((gap) => {
    const dy = down * (gap + HALF_HEIGHT);
    const shift = Math.max(half - 10, 0);
    return [
      [0, dy],
      [0, -dy],
      [half + gap, 0],
      [-half - gap, 0],
      [shift, dy],
      [-shift, dy],
      [shift, -dy],
      [-shift, -dy],
    ];
  });
}
