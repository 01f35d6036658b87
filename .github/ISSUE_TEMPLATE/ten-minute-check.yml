name: Ten-minute check
description: Tell us how Multidrop did with real hardware, in Electron or on Windows. A part of the check helps too.
title: "Ten-minute check: "
body:
  - type: markdown
    attributes:
      value: >
        The steps, and what to expect of each, are at the top of `docs/unconfirmed.md`.
        Use a module with nothing on its outputs. 可以用中文填写。
  - type: input
    id: system
    attributes:
      label: System, and how you started Multidrop
      placeholder: Windows 11, npm start, in a window of its own
    validations:
      required: true
  - type: input
    id: adapter
    attributes:
      label: Adapter
      placeholder: Its make or chip, such as I-7561U, FTDI or CH340
  - type: textarea
    id: devices
    attributes:
      label: Devices
      description: The model and firmware on each label. For one that was listed as unknown, add the name code shown.
  - type: checkboxes
    id: passed
    attributes:
      label: Steps that went as expected
      options:
        - label: 1. The app opens, and lists the port
        - label: 2. Find my module
        - label: 3. A new address
        - label: 4. A new baud rate in INIT mode
        - label: 5. Inputs, outputs and the watchdog
        - label: 6. Unplugging the adapter
        - label: 7. Line quality and the fast pace
        - label: 8. A project is saved, dropped and compared
        - label: 9. A converter or a T2
        - label: 10. Monitor beside a PLC
  - type: textarea
    id: results
    attributes:
      label: The other steps
      description: Which did you skip, and what happened in those that failed?
  - type: textarea
    id: diagnostics
    attributes:
      label: Diagnostics
      description: Paste the text of Help > Copy diagnostics. Say so if it copies nothing.
      render: text
  - type: textarea
    id: traffic
    attributes:
      label: Traffic log
      description: Press Ctrl+J, export the log, and drop the file here. Login passwords are blanked in it, but device data is not.
