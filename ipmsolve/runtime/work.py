from ..errors import WorkLimitReached as WorkLimitReached
