/** Takes every shape that occurs 10 times or more, and gives their number. */
export async function countFrequent(index, kind) {
  const shapes = index.frequentShapes({ minCount: 10, kind });
  let number = 0;
  while (!(await shapes.next()).done) number++;
  return number;
}
