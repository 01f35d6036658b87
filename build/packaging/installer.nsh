; Serial servers answer a discovery by broadcast, and often from another subnet, which Windows Firewall drops
; unless the program has a rule. A direct cable counts as a public network, so the rule covers every profile.
!define FIREWALL_RULE "Multidrop discovery"

!macro customInstall
  MessageBox MB_YESNO|MB_ICONQUESTION "Allow Multidrop to receive UDP through Windows Firewall?$\r$\n$\r$\nIt needs this to find serial servers on the network. RS-485 modules work without it." /SD IDNO IDNO skip_firewall_rule
    nsExec::ExecToLog '"$SYSDIR\netsh.exe" advfirewall firewall delete rule name="${FIREWALL_RULE}"'
    Pop $0
    nsExec::ExecToLog '"$SYSDIR\netsh.exe" advfirewall firewall add rule name="${FIREWALL_RULE}" dir=in action=allow protocol=UDP profile=any program="$INSTDIR\${APP_EXECUTABLE_FILENAME}"'
    Pop $0
  skip_firewall_rule:
!macroend

!macro customUnInstall
  ${ifNot} ${isUpdated}
    nsExec::ExecToLog '"$SYSDIR\netsh.exe" advfirewall firewall delete rule name="${FIREWALL_RULE}"'
    Pop $0
  ${endIf}
!macroend
