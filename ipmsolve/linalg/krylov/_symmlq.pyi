from ._lanczos import Method

symmlq: Method
