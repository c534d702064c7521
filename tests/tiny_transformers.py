"""Tiny transformers with random weights, which need no download."""

import pytest

from spacy_nonproj.training.presets import MODEL, TRANSFORMER_EMBED

from .treebanks import raw_text

MARKS = ["<s>", "<pad>", "</s>", "<unk>"]
# What makes a teacher on such a transformer quick.
TINY_TEACHER = {
    f"{MODEL}.tok2vec.width": 48,
    f"{TRANSFORMER_EMBED}.width": 16,
    f"{TRANSFORMER_EMBED}.rank": 4,
    f"{MODEL}.scorer.hidden_width": 32,
    f"{MODEL}.scorer.label_width": 32,
    f"{MODEL}.arc_scorer.width": 32,
    "training.batcher.size": 120,
    "training.max_steps": 40,
    "training.dropout": 0.1,
    "training.optimizer.learn_rate.initial_rate": 0.005,
}


def require_extra():
    pytest.importorskip("torch")
    return pytest.importorskip("transformers")


def save_transformer(folder, kind="xlm-roberta", **config):
    """Its tokenizer splits as SentencePiece does, and has learned from the toy treebank."""
    transformers = require_extra()
    from tokenizers import Tokenizer, decoders, models, pre_tokenizers, processors, trainers

    tokenizer = Tokenizer(models.BPE(unk_token="<unk>"))
    tokenizer.pre_tokenizer = pre_tokenizers.Metaspace()
    tokenizer.decoder = decoders.Metaspace()
    trainer = trainers.BpeTrainer(vocab_size=200, special_tokens=MARKS, show_progress=False)
    tokenizer.train_from_iterator(raw_text(1).splitlines(), trainer)
    tokenizer.post_processor = processors.TemplateProcessing(
        single="<s> $A </s>", special_tokens=[("<s>", 0), ("</s>", 2)]
    )
    wrapped = transformers.PreTrainedTokenizerFast(
        tokenizer_object=tokenizer, unk_token="<unk>", pad_token="<pad>"
    )
    wrapped.save_pretrained(folder)
    sizes = {"hidden_size": 32, "num_attention_heads": 2, "num_hidden_layers": 3}
    sizes |= {"intermediate_size": 48, "vocab_size": 200, "pad_token_id": 1}
    model = transformers.AutoModel.from_config(
        transformers.AutoConfig.for_model(kind, **sizes | {"initializer_range": 0.2} | config)
    )
    model.save_pretrained(folder)
    return folder
