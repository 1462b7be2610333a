"""The command line."""

import json
from pathlib import Path

import click
import numpy as np

from bench.fit.collect import drills
from bench.fit.train import examples_of, train
from rerank_core.planner.estimate import density


def save(layers: list[np.ndarray], path: Path) -> None:
    lines = ",\n".join(
        json.dumps(layer.astype(float).round(4).tolist(), separators=(",", ":")) for layer in layers
    )
    path.write_text(f'{{"layers": [\n{lines}\n]}}\n', "utf-8")


@click.command()
@click.option("--searches", default=3000, show_default=True, type=click.IntRange(min=2))
@click.option("--epochs", default=6, show_default=True, type=click.IntRange(min=1))
@click.option(
    "--seed", default=1000, show_default=True, help="The benchmark's own searches use seeds below 1000."
)
@click.option(
    "--out", type=click.Path(dir_okay=False, path_type=Path), help="By default, the planner's own file."
)
def main(searches: int, epochs: int, seed: int, out: Path | None) -> None:
    """Fit the planner's density network anew, on searches that the present one steers."""
    rng = np.random.default_rng(seed)
    examples = examples_of(drills(searches, seed), rng)
    click.echo(f"{len(examples.shares):,} examples from {searches:,} searches")
    for epoch, (loss, layers) in enumerate(train(examples, epochs, rng), 1):
        click.echo(f"epoch {epoch}: loss {loss:.4f}")
        if epoch == epochs:
            save(layers, out or Path(density.__file__).with_name(density.NETWORK_FILE))


if __name__ == "__main__":
    main()
