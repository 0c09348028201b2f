"""Fits a booster on one thread to a CSV whose last column is the target, and prints its test loss and seconds as JSON.

Usage: boosters.py FILE lightgbm|tuned-lightgbm|catboost. Every fifth row is a test row. Text columns are categories.
The time runs from a data frame in memory to a model of all training rows.
"""

import json
import sys
import time

import numpy as np
import pandas as pd


def lightgbm_settings(classes: int) -> dict:
    objective = "multiclass" if classes > 2 else "binary" if classes else "regression"
    return {"objective": objective, "num_class": classes if classes > 2 else 1, "num_threads": 1, "verbose": -1}


def lightgbm(library, x: pd.DataFrame, y: np.ndarray, classes: int):
    return library.train(lightgbm_settings(classes), library.Dataset(x, y)).predict


def tuned_lightgbm(library, x: pd.DataFrame, y: np.ndarray, classes: int):
    """The last 15% of the rows choose the rounds, and all rows are then fitted with that many."""
    settings = {**lightgbm_settings(classes), "learning_rate": 0.05}
    cut = int(0.85 * len(y))
    train = library.Dataset(x[:cut], y[:cut])
    watch = train.create_valid(x[cut:], y[cut:])
    trial = library.train(settings, train, 5000, [watch], callbacks=[library.early_stopping(100, verbose=False)])
    return library.train(settings, library.Dataset(x, y), trial.best_iteration).predict


def catboost(library, x: pd.DataFrame, y: np.ndarray, classes: int):
    categories = list(x.select_dtypes("category").columns)
    kind = library.CatBoostClassifier if classes else library.CatBoostRegressor
    model = kind(thread_count=1, verbose=False, allow_writing_files=False, cat_features=categories).fit(x, y)
    return model.predict_proba if classes else model.predict


BOOSTERS = {"lightgbm": lightgbm, "tuned-lightgbm": tuned_lightgbm, "catboost": catboost}


def main(path: str, booster: str) -> None:
    library = __import__(booster.split("-")[-1])
    table = pd.read_csv(path, keep_default_na=False, na_values=["", "NA"])
    x, target = table.iloc[:, :-1].copy(), table.iloc[:, -1]
    # LightGBM refuses some characters in names, and CatBoost a missing category.
    x.columns = [f"x{j}" for j in range(x.shape[1])]
    for name in x.select_dtypes(exclude=["number", "bool"]).columns:
        x[name] = x[name].fillna("").astype("category")
    has_classes = target.nunique() == 2 or not pd.api.types.is_numeric_dtype(target)
    classes = target.nunique() if has_classes else 0
    y = pd.factorize(target, sort=True)[0] if classes else target.to_numpy(float)
    test = np.arange(len(y)) % 5 == 4
    x_train, y_train = x[~test], y[~test]

    # dpam is timed in a warm process, so the library's first call is not timed either.
    if library.__name__ == "lightgbm":
        lightgbm(library, x_train[:200], y_train[:200], classes)
    start = time.perf_counter()
    predict = BOOSTERS[booster](library, x_train, y_train, classes)
    seconds = time.perf_counter() - start

    predicted = np.asarray(predict(x[test]), float)
    if classes:
        chances = predicted if predicted.ndim > 1 else np.column_stack([1 - predicted, predicted])
        loss = -np.mean(np.log(np.maximum(chances[np.arange(len(chances)), y[test]], 1e-15)))
    else:
        loss = np.sqrt(np.mean((predicted - y[test]) ** 2))
    print(json.dumps({"loss": float(loss), "seconds": seconds}))


main(sys.argv[1], sys.argv[2])
