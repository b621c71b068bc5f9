# Once a week the newest version of every package is tried, so that we hear early of one that breaks us.
# A DeprecationWarning that our own code causes fails the tests too: see `filterwarnings` in pyproject.toml.
# GitHub turns off a workflow with a schedule after 60 days without activity. So the schedule has a file of
# its own, and pushes are still tested after that.
name: Newest packages

on:
  schedule:
    - cron: "17 5 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  newest:
    uses: ./.github/workflows/test.yml
    with:
      newest: true
