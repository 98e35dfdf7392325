savedcmd_net/built-in.a := rm -f net/built-in.a; printf "net/%s " port.o | xargs ar cDPrST net/built-in.a; echo $$x $(pound) \#
