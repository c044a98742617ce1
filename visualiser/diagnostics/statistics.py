"""What a live session measures of itself."""

import json
from pathlib import Path

from visualiser.core.files import check_writable, writing
from visualiser.core.runtime.process import peak_memory
from visualiser.live.session import Session

Statistics = dict[str, float | None]


def run_measured(session: Session, started_at: float, path: Path | None) -> Statistics:
    """Run the session, and save its statistics if there is a `path` for them."""
    if path:
        check_writable(path)
    times = session.run()
    statistics = {
        "frames": times.frames,
        "first_frame_s": times.first_at and round(times.first_at - started_at, 3),
        "p50_ms": times.percentile(0.5),
        "p95_ms": times.percentile(0.95),
        "max_ms": times.percentile(1.0),
        "peak_rss_mb": round(peak_memory() / 2**20, 1),
    }
    if path:
        with writing(path) as file:
            file.write(json.dumps(statistics, indent=2).encode() + b"\n")
    return statistics
