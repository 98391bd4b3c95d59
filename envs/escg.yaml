name: escg
