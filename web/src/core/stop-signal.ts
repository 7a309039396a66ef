// Lets the page stop a worker that is busy.
//
// A busy worker takes no messages, and shared memory needs special headers. But the worker can ask
// synchronously whether a `blob:` URL still exists, and the page can revoke it. Nothing leaves the browser.

const POLL_MILLISECONDS = 100;

export class StopSignal {
  readonly url: string = URL.createObjectURL(new Blob());

  raise(): void {
    URL.revokeObjectURL(this.url);
  }
}

function exists(url: string): boolean {
  try {
    const request = new XMLHttpRequest();
    request.open("GET", url, false);
    request.send();
    return request.status === 200;
  } catch {
    return false;
  }
}

/** False where a browser or a host's policy refuses such requests, so that every signal would seem raised. */
function canPoll(): boolean {
  const probe = new StopSignal();
  const works = exists(probe.url);
  probe.raise();
  return works;
}

/** For the worker. The function is cheap to call often. */
export function watchSignal(url: string): () => boolean {
  let nextPoll = performance.now() + POLL_MILLISECONDS;
  let isRaised = false;
  return () => {
    if (!isRaised && performance.now() >= nextPoll) {
      isRaised = !exists(url) && canPoll();
      nextPoll = performance.now() + POLL_MILLISECONDS;
    }
    return isRaised;
  };
}
