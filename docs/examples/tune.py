import sys

import optuna

import hga

BUDGET = {"stop": {"evaluations": 400}, "seeds": 1, "defaults": {"population": 10}}


def mine(block):
    return {"crossover": {"name": "my_ops.py:splice", "block": block}}


def mean_length(trial):
    algorithms = {"mine": mine(trial.suggest_int("block", 2, 150, log=True))}
    training = {"instances": ["uniform:300:1-8"], "algorithms": algorithms, **BUDGET}
    return hga.run(training, out="results/tuning", report=False).to_frame()["length"].mean()


study = optuna.create_study(direction="minimize", sampler=optuna.samplers.TPESampler(seed=1))
study.optimize(mean_length, n_trials=int(sys.argv[1]))

algorithms = {"untuned": mine(20), "tuned": mine(study.best_params["block"])}
hga.run(
    {"instances": ["uniform:300:101-130"], "algorithms": algorithms, **BUDGET}, out="results/test"
)
print(study.best_params, "is judged in results/test/report.html")
