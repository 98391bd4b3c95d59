# yaml-language-server: $schema=../docs/study.schema.json
name: quick
description: The paper's 32 figures at a reduced scale, to check an installation in minutes.
based_on: paper
reduce: {L: 0.4, mcs: 0.05, seeds: 16}
