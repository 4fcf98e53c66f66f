"""The consumer's pages. They show what `billing` holds and decide nothing about money."""
