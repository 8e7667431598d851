package launch_test

import (
	"context"
	"fmt"
	"os"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/launch"
)

func Example() {
	refuse := func(_ context.Context, args []string, _ *cli.Console) error {
		return cli.Usagef("%q is out of place", args[0])
	}
	fmt.Println(launch.Run(context.Background(), refuse, []string{"extra"}, &cli.Console{Err: os.Stdout}))
	// Output:
	// kronsketch: "extra" is out of place
	// 2
}
