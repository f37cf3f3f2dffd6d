"""The stages in order, and their results. No subject imports this."""

from analysis.pipeline.stages import run

__all__ = ["run"]
