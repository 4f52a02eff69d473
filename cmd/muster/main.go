// Command muster forms crews of workers for tasks, from files or as a live
// service. Run "muster help" for its commands.
package main

import (
	"os"

	"github.com/muster-dispatch/muster/cmd/muster/internal/cli"
)

func main() { os.Exit(cli.Main()) }
