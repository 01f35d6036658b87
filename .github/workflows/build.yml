name: Build

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    env:
      DISPLAY_WRAPPER: ${{ matrix.os == 'ubuntu-latest' && 'xvfb-run --auto-servernum --server-args=-screen\ 0\ 1920x1080x24' || '' }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
          cache: npm

      - name: Install the Linux tools
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y xvfb socat mbpoll python3-pymodbus python3-serial python3-serial-asyncio fakeroot zip \
            ser2net tshark wine wine64 nsis
          # Ubuntu keeps unpackaged programs from making the namespaces that Electron's sandbox needs.
          sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0

      - run: npm ci
      - name: Fetch the Electron binary
        run: npx install-electron

      - name: Test, with the Playwright suite in Electron
        run: eval "$DISPLAY_WRAPPER npm test"
        env:
          MULTIDROP_SHELL: electron

      - name: Make the installers
        run: npm run make

      - name: Start the packaged app
        run: eval "$DISPLAY_WRAPPER node build/packaging/start-packaged.ts"

      - uses: actions/upload-artifact@v4
        with:
          name: multidrop-${{ runner.os }}
          if-no-files-found: error
          path: |
            out/make/**/*.deb
            out/make/**/*.zip
            out/make/installers/*.AppImage
            out/make/installers/*.exe

      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: test-results-${{ runner.os }}
          path: test-results
