# Tests and builds on the three systems. The Windows and macOS jobs have never been run.
name: Test and build
on: [workflow_dispatch]
jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - if: runner.os == 'Linux'
        run: sudo "$(which python)" -c "import start; start._install_system_packages()"
      - run: python start.py test
      - run: python start.py wheel app
      - run: dist/Wipscope/wipscope compare mm1k
      - run: tar -czf "wipscope-${{ runner.os }}.tar.gz" dist
      - uses: actions/upload-artifact@v4
        with:
          name: wipscope-${{ runner.os }}
          path: wipscope-*.tar.gz
