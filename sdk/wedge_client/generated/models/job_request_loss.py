from typing import Literal

JobRequestLoss = Literal["bernoulli", "poisson", "robust", "squared"]

JOB_REQUEST_LOSS_VALUES: set[JobRequestLoss] = {
    "bernoulli",
    "poisson",
    "robust",
    "squared",
}


def check_job_request_loss(value: str) -> JobRequestLoss:
    if value in JOB_REQUEST_LOSS_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {JOB_REQUEST_LOSS_VALUES!r}")
