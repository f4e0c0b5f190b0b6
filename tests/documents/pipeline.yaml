# Builds and tests the shop.
name: shop  # shown in the list of runs

defaults: &defaults
  image: "python:3.11"
  retries: 2
  tags: [fast, 'linux']

jobs:
  # Runs first.
  lint:
    <<: *defaults
    script: |
      ruff check
      mypy

  test:
    <<: *defaults
    bucket: !Ref Artifacts
    needs:
    - lint  # only this
    - {job: build, optional: true}
    limit:
