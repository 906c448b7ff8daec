const WIDTH = 30;

/** Answers with a function to tell how many are done. Off a terminal it prints each tenth. */
export function progressBar(label, total) {
  const { stderr } = process;
  let shown = -1;
  return (done) => {
    const step = Math.floor((done / total) * (stderr.isTTY ? 200 : 10));
    if (step <= shown) return;
    shown = step;
    const bar = '#'.repeat(Math.round((done / total) * WIDTH)).padEnd(WIDTH, '-');
    const end = stderr.isTTY && done < total ? '\r' : '\n';
    stderr.write(`${label.padEnd(10)} [${bar}] ${done}/${total}${end}`);
  };
}
